format: 1
name: A timer makes the PWM that PSC, ARR and CCR give
use: bench.setup.yaml
steps:
  - do: { start: { part: TIMER } }
  - expect: { out: { blinks: 2 kHz, tolerance: 0.1 % }, for: 20 ms }
