format: 1
name: A firmware that exits with an error
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: NONE } }
  - set: { var.part: EXIT }
  - expect: { out: low, for: 1 ms } # fails: code 7
