format: 1
name: A time without a unit
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: PINS } }
  - expect: { out: low, for: 10 } # fails: duration
