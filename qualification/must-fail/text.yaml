format: 1
name: A text that is never printed
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: DMA } }
  - await: { console: abcdef, within: 1 ms } # fails: abcde.
