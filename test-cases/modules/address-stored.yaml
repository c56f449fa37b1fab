format: 1
name: A damaged or missing coding element gives $module no address
verifies: [ADDR-5, ADDR-6, ADDR-7, ADDR-18, ADDR-21]
use: [../address-assignment/session.setup.yaml, ../$module/$module.setup.yaml]
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
sequences:
  start:
    - power: cycle
    - await: { fcpu.state: parameters rejected, diagnoses: [$diagnosis], within: 200 ms }
    - read: { info: { coding_element: $element, stored_source: 0, stored_destination: 0 } }
  start with a corrupt one:
    - do: { start: { element: corrupt, diagnosis: no valid address } }
steps:
  - set: { coding_element: blank }
  - do: { start: { element: blank, diagnosis: no valid address } }
  # The right CRC is 0x42257375.
  - set: { coding_element: { address: { source: 1, destination: 1025, source_copy: 1, destination_copy: 1025, crc: 0x42257374 } } }
  - do: start with a corrupt one
  - set: { coding_element: { address: { marker: 0x4640, source: 1, destination: 1025, source_copy: 1, destination_copy: 1025 } } }
  - do: start with a corrupt one
  - set: { coding_element: { address: { version: 2, source: 1, destination: 1025, source_copy: 1, destination_copy: 1025 } } }
  - do: start with a corrupt one
  - set: { coding_element: { address: { source: 1, destination: 1025, source_copy: 1, destination_copy: 1026 } } }
  - do: start with a corrupt one
  - do: { store address: { source: 0, destination: 1025 } }
  - do: start with a corrupt one
  - do: { store address: { source: 1, destination: 1023 } }
  - do: start with a corrupt one
  - set: { coding_element: absent }
  - do: { start: { element: faulty, diagnosis: coding element faulty } }

  # Nor is one used that cannot be stored.
  - do: reach awaiting confirmation
  - write: { command: { command: confirm, session: 0x12345678 }, status: storing failed }
  - do: { check that there is no address: { element: faulty, diagnosis: coding element faulty } }

  # A write that is lost is noticed, though only the destination was to change.
  - set: { coding_element: fitted }
  - do: { store address: { source: 1, destination: 2000 } }
  - set: { coding_element: { fault: frozen } }
  - write: { configuration: { source: 1, destination: 1025 } }
  - read: { info: { state: configured } }
  - write: { command: { command: select, session: $info.session } }
  - write: { command: { command: flash, session: $info.session } }
  - write: { command: { command: start timer, session: $info.session } }
  - write: { command: { command: confirm, session: $info.session }, status: storing failed }
  - expect: { fcpu.good_cycles: 0, diagnoses: [coding element faulty] }
