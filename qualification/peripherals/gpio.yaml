format: 1
name: A GPIO output follows an input
use: bench.setup.yaml
steps:
  - do: { start: { part: PINS } }
  - expect: { out: low, for: 1 ms }
  - set: { in: high }
  - await: { out: high, within: 5 us }
  - set: { in: low }
  - await: { out: low, within: 5 us }
