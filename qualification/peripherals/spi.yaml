format: 1
name: SPI shifts a byte out with its top bit first
use: bench.setup.yaml
steps:
  - do: { start: { part: SPI } }
  - await: { latch: { storage: 0xC5 }, within: 1 ms }
