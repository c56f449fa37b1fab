format: 1
name: Version 2 of the records assigns an address, and does not mix with version 1
verifies: [ADDR-23]
use: [version-2.setup.yaml, assignment.setup.yaml]
records:
  short configuration 2: { index: 0x1020, fields: { data: { bytes: 8, default: 0 }, crc: { checksum: storage crc } } }
  long command 2: { index: 0x1022, fields: { data: { bytes: 13, default: 0 }, crc: { checksum: storage crc } } }
steps:
  - do: start with the old address
  - write: { short configuration 2: {}, status: wrong length }
  - write: { configuration 2: { crc: 0 }, status: wrong crc }
  - write: { configuration 2: { version: 1 }, status: unknown version }
  - write: { configuration 2: { version: 3 }, status: unknown version }
  - write: { configuration 2: { module_type: 0x0805 }, status: wrong module type }
  - write: { configuration 2: { source: 0 }, status: source out of range }
  - write: { configuration 2: { destination: 1023 }, status: destination out of range }
  - do: { check that the session has ended: { outcome: none } }

  - do: reach configured
  - write: { configuration 2: {}, status: busy }
  - write: { command 2: { command: select }, status: busy }
  - write: { command: { command: cancel, session: 0x12345678 } }

  - do: reach awaiting confirmation with version 2
  - expect: { "led.channel?": { blinks: 2 Hz }, for: 1 s }
  - write: { configuration: { source: 1, destination: 1025 }, status: busy }
  - write: { command: { command: confirm, session: 0x12345678 }, status: busy }
  - write: { long command 2: {}, status: wrong length }
  - write: { command 2: { command: confirm, crc: 0 }, status: wrong crc }
  - write: { command 2: { command: confirm, version: 1 }, status: unknown version }
  - do: check that the old address is kept
  - write: { command 2: { command: confirm }, within: 100 ms }
  - do: { check stored address: { source: 1, destination: 1025 } }
  - await: { fcpu.state: data exchange, within: 300 ms }
  - power: cycle
  - do: reintegrate
