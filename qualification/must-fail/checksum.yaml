format: 1
name: A record with a wrong checksum
use: ../peripherals/bench.setup.yaml
checksums:
  crc: { width: 8, polynomial: 0x07 }
records:
  sealed: { fields: { value: { bytes: 1 }, crc: { checksum: crc } } }
given: { memory: { sealed: { value: 1, crc: 0x06 } } }
steps:
  - power: on
  - expect: { memory: { sealed: { value: 1 } } } # fails: wrong
