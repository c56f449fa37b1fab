format: 1
name: An event that comes 20 us too late
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: SYSTICK } }
  - await: { out: high, within: 1 ms }
  - await: { out: low, within: 980 us } # fails: high
