format: 1
name: SysTick has a period of RELOAD + 1 cycles
use: bench.setup.yaml
steps:
  - do: { start: { part: SYSTICK } }
  - await: { out: high, within: 1 ms }
  - expect: { out: { blinks: 500 Hz, tolerance: 0.1 % }, for: 999.95 ms }
  - expect: { var.events: 1000 }
  - await: { var.events: 1001, within: 52 us }
