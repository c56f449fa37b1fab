format: 1
name: A floating net that is taken for low
use: ../peripherals/bench.setup.yaml
steps:
  - do: { start: { part: PINS } }
  - expect: { open: low } # fails: floating
