format: 1
name: 13 bytes of data cross each way between the F-CPU and $module, under a CRC2 of 4 bytes
verifies: [SAFE-13]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di, ipar_crc: 0x931A2F2A, ignored: 0x180F610A }
  - { module: f-dq, ipar_crc: 0x9CEDDF9A, ignored: 0x170D8015 }
  - { module: f-ai, ipar_crc: 0xD124FDA1, ignored: 0x0D9E9B6D }
# No module's channels take more than 9 bytes. What lies beyond comes back inverted.
process_image:
  inputs: { channels: { bytes: 9 }, rest: { bytes: 4 } }
  outputs: { channels: { bytes: 9, default: 0 }, rest: { bytes: 4 } }
given:
  fcpu: { crc_length: 4, ipar_crc: $ipar_crc, cycle: 8 ms }
  # With these data, the CRC2 of the F-CPU's telegram number 3 comes to 0, and is sent as 1.
  fcpu.outputs: { channels: $ignored, rest: 0x01020304 }
steps:
  - power: on
  - await: { fcpu.state: parameters rejected, diagnoses: [wrong crc length, wrong ipar crc], within: 200 ms }
  - write: { iparameters: { data_bytes: 13 } }
  - await: { fcpu.inputs: { rest: 0xFEFDFCFB }, within: 200 ms }
  - expect: { fcpu.inputs: { rest: 0xFEFDFCFB }, diagnosis: none, for: 160 ms }
  - expect: { fcpu.number: { at_least: 4, at_most: 20 }, fcpu.fault: none }
  - set: { fcpu.black_channel: { fault: corrupt, to: module, frames: 1, bit: 143 } } # the last
  - await: { fcpu.fault: CE_CRC, diagnoses: [wrong crc2], within: 24 ms }
  - do: reintegrate
  - expect: { diagnosis: none }
  - set: { fcpu.black_channel: { fault: masquerade, to: module, frames: 1, bytes: 01 02 03 04 } } # too short
  - await: { fcpu.state: passivated, diagnoses: [wrong crc2], within: 24 ms }
