format: 1
name: I2C writes and reads an EEPROM, and finds no device at another address
use: bench.setup.yaml
records:
  cells: { offset: 0x10, fields: { value: { bytes: 3 } } }
given: { memory: blank }
steps:
  - do: { start: { part: I2C } }
  - expect: { console: { not: read }, for: 5 ms }
  - await: { console: read 000034ff, within: 2 ms }
  - await: { console: nobody ffffffff, within: 1 ms }
  - expect: { memory: { cells: { value: 12 34 FF } } }
