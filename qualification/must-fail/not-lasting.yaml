format: 1
name: A level that ends 20 us too early
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: SYSTICK } }
  - await: { out: high, within: 1 ms }
  - expect: { out: high, for: 1020 us } # fails: low
