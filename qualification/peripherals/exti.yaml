format: 1
name: EXTI interrupts on the rising edge only
use: bench.setup.yaml
steps:
  - do: { start: { part: EXTI } }
  - set: { in: high }
  - await: { var.events: 1, within: 5 us }
  - set: { in: low }
  - expect: { var.events: 1, for: 1 ms }
  - set: { in: high }
  - await: { var.events: 2, within: 5 us }
