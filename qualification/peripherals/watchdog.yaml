format: 1
name: The independent watchdog resets the chip after its time
use: bench.setup.yaml
steps:
  - do: { start: { part: WATCHDOG } }
  - await: { out: high, within: 1 ms }
  - expect: { out: high, for: 19.8 ms }
  - await: { console: reset by the watchdog, within: 0.5 ms }
