format: 1
name: A USART takes 10 bit times for a character each way
use: bench.setup.yaml
steps:
  - do: { start: { part: USART } }
  - wait: 2 ms
  - set: { host: { send: HAL } }
  - expect: { host: { received: 0 }, for: 1.9 ms }
  - await: { host: { received: 1 }, within: 0.3 ms }
  - await: { host: IBM, within: 2.2 ms }
