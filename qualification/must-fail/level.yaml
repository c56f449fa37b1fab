format: 1
name: An output with the wrong level
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: PINS } }
  - expect: { out: high } # fails: low
