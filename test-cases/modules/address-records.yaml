format: 1
name: Faulty records change nothing in an assignment of $module
verifies: [ADDR-13, ADDR-15, ADDR-16, ADDR-17, ADDR-19]
use: [../address-assignment/session.setup.yaml, ../$module/$module.setup.yaml]
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
records:
  short configuration: { index: 0x1000, fields: { data: { bytes: 6, default: 1 }, crc: { checksum: record crc } } }
  short info: { index: 0x1001, fields: { data: { bytes: 21 } } }
  unknown: { index: 0x1003, fields: { data: { bytes: 3, default: 0 } } }
sequences:
  fail to start over:
    - write: { configuration: { source: 2, destination: 3000 }, status: no session id }
steps:
  - do: start with the old address
  - write: { command: { command: select, session: 0 }, status: no session }
  - do: reach selected
  - write: { short configuration: {}, status: wrong length }
  - write: { configuration: { source: 1, destination: 1025, crc: 0 }, status: wrong crc }
  - write: { configuration: { version: 2, source: 1, destination: 1025 }, status: unknown version }
  - write: { configuration: { source: 0, destination: 1025 }, status: source out of range }
  - write: { configuration: { source: 65535, destination: 1025 }, status: source out of range }
  - write: { configuration: { source: 1, destination: 1023 }, status: destination out of range }
  - write: { configuration: { source: 1, destination: 64535 }, status: destination out of range }
  - write: { command: { command: flash, session: 0x12345678, crc: 0 }, status: wrong crc }
  - write: { command: { command: 0, session: 0x12345678 }, status: unknown command }
  - write: { command: { command: 6, session: 0x12345678 }, status: unknown command }
  - write: { command: { command: confirm, session: 0x12345678 }, status: out of sequence }
  - read: { short info: {}, status: wrong length }
  - read: { unknown: {}, status: no such record }
  - write: { unknown: {}, status: no such record }

  # Another station; an RNG that gives 0, the session's own ID and another twice, and then stops.
  - write: { command: { station: 8, command: cancel, session: 0x12345678 }, status: busy }
  - set: { a.RNG: [0, 0x12345678, 0x22222222, 0x22222222] }
  - do: fail to start over
  - do: fail to start over
  - write: { configuration: { station: 8, source: 2, destination: 3000 }, status: busy }
  - do: fail to start over
  - fault: { mcu: a, stuck_at_0: 0x04, register: RNG.CR } # RNGEN
  - write: { configuration: { station: 8, source: 2, destination: 3000 }, status: busy } # it takes the last word
  - do: fail to start over

  - do: { check that the session is unchanged: { state: selected } }
  - expect: { "led.channel?": on }
  - do: check that the old address is kept
