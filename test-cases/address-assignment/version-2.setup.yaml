# The second version of the records.
format: 1
use: session.setup.yaml

records:
  configuration 2:
    index: 0x1020
    fields:
      version: { bytes: 1, default: 2 }
      station: { bytes: 2, default: 7 }
      source: { bytes: 2, default: 1 }
      destination: { bytes: 2, default: 1025 }
      module_type: { bytes: 2, default: 0x0804 }
      crc: { checksum: storage crc }
  command 2:
    index: 0x1022
    fields:
      version: { bytes: 1, default: 2 }
      command:
        bytes: 1
        values: { select: 1, flash: 2, start timer: 3, confirm: 4, cancel: 5 }
      station: { bytes: 2, default: 7 }
      session: { bytes: 4, default: 0x12345678 }
      source: { bytes: 2, default: 1 }
      destination: { bytes: 2, default: 1025 }
      crc: { checksum: storage crc }

sequences:
  reach awaiting confirmation with version 2:
    - set: { a.RNG: [0x12345678] }
    - write: { configuration 2: {} }
    - do: { check that the session is unchanged: { state: configured } }
    - write: { command 2: { command: select } }
    - await: { "led.channel?": on, within: 20 ms }
    - write: { command 2: { command: flash } }
    - write: { command 2: { command: start timer } }
