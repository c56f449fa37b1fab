format: 1
name: A record's checksum gives CRC-16/ARC
use: ../peripherals/bench.setup.yaml
# The parameters, and the check value for the text "123456789", are those of the CRC RevEng catalogue.
checksums:
  crc: { width: 16, polynomial: 0x8005, reflected: true }
records:
  sealed: { fields: { text: { bytes: 9 }, crc: { checksum: crc } } }
  raw: { offset: 9, fields: { crc: { bytes: 2 } } }
given: { memory: { sealed: { text: 31 32 33 34 35 36 37 38 39 } } }
steps:
  - power: on
  - expect: { memory: { raw: { crc: 0xBB3D } } }
