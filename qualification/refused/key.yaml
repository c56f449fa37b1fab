format: 1
name: A misspelt step
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: PINS } }
  - expect: { out: low }
  - expcet: { out: high } # fails: expcet
