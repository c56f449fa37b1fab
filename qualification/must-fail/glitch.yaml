format: 1
name: A pulse of one cycle under a monitor
use: ../peripherals/bench.setup.yaml
monitors:
  quiet: { never: { out: high } } # fails: high
always: [quiet]
steps:
  - do: { start: { part: GLITCH } }
  - wait: 20 ms
  - expect: { out: low }
