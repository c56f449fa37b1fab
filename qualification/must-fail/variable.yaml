format: 1
name: A variable with the wrong value
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: EXTI } }
  - set: { in: high }
  - await: { var.events: 2, within: 1 ms } # fails: events: 1
