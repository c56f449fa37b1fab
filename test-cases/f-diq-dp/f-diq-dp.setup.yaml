# F-DIQ on PROFIBUS DP, with the records and sequences that the other kinds of module have.
format: 1
use: [../framework/f-diq.setup.yaml, ../profibus/dp.setup.yaml]

records:
  iparameters:
    index: 0x1100
    fields:
      version: { bytes: 1, default: 1 }
      discrepancy_ms: { bytes: 2, default: 20 }
      data_bytes: { bytes: 1, default: 0 }
      crc: { checksum: storage crc }
