format: 1
name: An assignment of $module that is broken off keeps the old address
verifies: [ADDR-9, ADDR-12, ADDR-27]
use: [../address-assignment/session.setup.yaml, ../$module/$module.setup.yaml]
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
sequences:
  break off:
    - set: { a.RNG: [$session] }
    - write: { configuration: { source: 1, destination: 1025 } }
    - write: { command: { command: select, session: $session } }
    - await: { "led.channel?": on, within: 20 ms }
    - write: { command: { command: $command, session: $sent }, status: $status }
    - read: { info: { state: idle, outcome: $outcome, session: 0, stored_destination: 2000 } }
    - expect: { "led.channel?": off }
steps:
  - do: start with the old address
  - do: { break off: { session: 1, command: cancel, sent: 1, status: done, outcome: cancelled } }
  - do: { break off: { session: 2, command: flash, sent: 1, status: wrong session, outcome: wrong session } }

  # F-parameters for the old address end a session too.
  - do: reach awaiting confirmation
  - expect: { "led.channel?": { blinks: 2 Hz }, for: 1 s }
  - set: { fcpu: { source: 9, destination: 2000 } }
  - await: { fcpu.state: data exchange, within: 200 ms }
  - read: { info: { state: idle, outcome: parameters accepted } }
  - write: { command: { command: confirm, session: 0x12345678 }, status: no session }
  - write: { configuration: { source: 1, destination: 1025 }, status: in operation }
  - do: check that values cross
  - do: { check stored address: { source: 9, destination: 2000 } }
