format: 1
name: A net that the board lacks
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: PINS } }
  - expect: { output: low } # fails: output
