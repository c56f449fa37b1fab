format: 1
name: Version 2 of the records assigns an address to $module, if its type and the address fit
verifies: [ADDR-23, ADDR-24]
use: [../address-assignment/version-2.setup.yaml, ../$module/$module.setup.yaml]
cases:
  - { module: f-di, type: 0x0800 }
  - { module: f-dq, type: 0x0004 }
  - { module: f-ai, type: 0x0A04 }
  - { module: f-diq-dp, type: 0x0804 }
sequences:
  select with another address:
    - set: { a.RNG: [$session] }
    - write: { configuration 2: { module_type: $type } }
    - write:
        command 2: { command: select, session: $session, source: $source, destination: $destination }
        status: wrong session
    - read: { info: { state: idle, outcome: wrong session } }
steps:
  - do: start with the old address
  - write: { configuration 2: { module_type: $($type + 1) }, status: wrong module type }
  - write: { configuration 2: { module_type: $type, crc: 0 }, status: wrong crc }
  - do: { select with another address: { session: 1, source: 2, destination: 1025 } }
  - do: { select with another address: { session: 2, source: 1, destination: 1026 } }
  - set: { a.RNG: [0x12345678] }
  - write: { configuration 2: { module_type: $type } }
  - write: { command: { command: select, session: 0x12345678 }, status: busy }
  - write: { command 2: { command: select } }
  - write: { command 2: { command: flash } }
  - write: { command 2: { command: start timer } }
  - write: { command 2: { command: confirm } }
  - do: { check stored address: { source: 1, destination: 1025 } }
  - await: { fcpu.state: data exchange, within: 300 ms }
  - do: check that values cross
