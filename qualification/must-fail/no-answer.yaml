format: 1
name: A request that gets no answer under a monitor
use: ../peripherals/bench.setup.yaml
monitors:
  answered: { when: { in: high }, then: { out: high }, within: 1 ms } # fails: low
always: [answered]
steps:
  - do: { start: { part: EXTI } }
  - set: { in: high }
  - wait: 2 ms
  - expect: { out: low }
