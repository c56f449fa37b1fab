format: 1
name: A confirmation of version 2 with another $field ends the assignment
verifies: [ADDR-24]
use: [version-2.setup.yaml, assignment.setup.yaml]
cases:
  - { field: source, value: 2 }
  - { field: destination, value: 1026 }
  - { field: session, value: 0x12345679 }
steps:
  - do: start with the old address
  - do: reach awaiting confirmation with version 2
  - write: { command 2: { command: confirm, $field: $value }, status: wrong session }
  - do: { check that the session has ended: { outcome: wrong session } }
  - do: check that the old address is kept
