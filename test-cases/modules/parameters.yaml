format: 1
name: Each kind of wrong F-parameters takes $module out of data exchange, with its diagnosis
verifies: [SAFE-3, SAFE-4]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
sequences:
  # Then the right ones are accepted again.
  check that they are refused:
    - await: { fcpu.state: parameters rejected, diagnoses: [$diagnosis], "led.channel?": off, within: 60 ms }
    - set:
        fcpu:
          { source: 1, destination: 1025, watchdog: 150 ms, sil: 3, flag1: right, version: 1, ipar_crc: none,
            block_id: right, crc1: right, cut_after: none }
    - await: { fcpu.state: data exchange, within: 150 ms }
    - do: check that values cross
steps:
  - do: start up
  - do: check that values cross
  - set: { fcpu: { destination: 1024 } }
  - do: { check that they are refused: { diagnosis: destination mismatch } }
  - set: { fcpu: { destination: 0xFFFF } }
  - do: { check that they are refused: { diagnosis: destination invalid } }
  - set: { fcpu: { source: 0 } }
  - do: { check that they are refused: { diagnosis: source mismatch } }
  - set: { fcpu: { watchdog: 0 ms } }
  - do: { check that they are refused: { diagnosis: watchdog time is 0 } }
  - set: { fcpu: { sil: none } }
  - do: { check that they are refused: { diagnosis: sil too high } }
  - set: { fcpu: { flag1: 0x28 } } # a CRC2 of 4 bytes
  - do: { check that they are refused: { diagnosis: wrong crc length } }
  - set: { fcpu: { version: 0 } }
  - do: { check that they are refused: { diagnosis: wrong version } }
  - set: { fcpu: { flag1: 0x48 } } # the CRC seed of V2.6
  - do: { check that they are refused: { diagnosis: wrong version } }
  - set: { fcpu: { crc1: 0x1234 } }
  - do: { check that they are refused: { diagnosis: wrong crc1 } }
  - set: { fcpu: { cut_after: 1 } }
  - do: { check that they are refused: { diagnosis: wrong parameter length } }
  - set: { fcpu: { block_id: 1 } }
  - do: { check that they are refused: { diagnosis: wrong parameter length } }
  - set: { fcpu: { block_id: 4 } }
  - do: { check that they are refused: { diagnosis: unknown block id } }
  - set: { fcpu: { ipar_crc: 1 } }
  - do: { check that they are refused: { diagnosis: wrong ipar crc } }

  # A CRC1 that comes to 0 is sent as 1.
  - set: { fcpu: { watchdog: 29697 ms, crc1: 1 } }
  - await: { fcpu.state: data exchange, within: 150 ms }
  - do: check that values cross
