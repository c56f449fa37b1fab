format: 1
name: The ADC gives 4096 steps over 3.3 V
use: bench.setup.yaml
given: { in: 0.825 V }
steps:
  - do: { start: { part: ADC } }
  - expect: { var.events: { at_least: 1023, at_most: 1024 } }
  - set: { in: 3.3 V }
  - await: { var.events: 4095, within: 100 us }
  - set: { in: 0 V }
  - await: { var.events: 0, within: 100 us }
