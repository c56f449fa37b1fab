format: 1
name: The CRC unit gives CRC-32/MPEG-2
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: CRC } }
  - await: { console: check 0376e6e7, within: 1 ms }
  - await: { console: equal 00000100, within: 20 ms }
