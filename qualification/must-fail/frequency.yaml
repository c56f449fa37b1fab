format: 1
name: A frequency that is 1 % off
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: TIMER } }
  - expect: { out: { blinks: 2020 Hz, tolerance: 0.5 % }, for: 20 ms } # fails: 250 us
