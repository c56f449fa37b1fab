format: 1
name: A core that locks up
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: NONE } }
  - set: { var.part: LOCK_UP }
  - expect: { out: low, for: 1 ms } # fails: locked up
