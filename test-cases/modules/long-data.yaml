format: 1
name: 13 bytes of data cross each way between the F-CPU and $module, under a CRC2 of 4 bytes
verifies: [SAFE-13]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di, ipar_crc: 0x931A2F2A }
  - { module: f-dq, ipar_crc: 0x9CEDDF9A }
  - { module: f-ai, ipar_crc: 0xD124FDA1 }
# No module's channels take more than 9 bytes. What lies beyond comes back inverted.
process_image:
  inputs: { channels: { bytes: 9 }, rest: { bytes: 4 } }
  outputs: { channels: { bytes: 9, default: 0 }, rest: { bytes: 4 } }
given:
  fcpu: { crc_length: 4, ipar_crc: $ipar_crc, cycle: 8 ms }
  fcpu.outputs: { rest: 0x01020304 }
steps:
  - power: on
  - await: { fcpu.state: parameters rejected, diagnoses: [wrong crc length, wrong ipar crc], within: 200 ms }
  - write: { iparameters: { data_bytes: 13 } }
  - await: { fcpu.inputs: { rest: 0xFEFDFCFB }, within: 200 ms }
  - expect: { fcpu.inputs: { rest: 0xFEFDFCFB }, diagnosis: none, for: 80 ms }
  - set: { fcpu.black_channel: { fault: corrupt, to: module, frames: 1, bit: 143 } } # the last
  - await: { fcpu.fault: CE_CRC, diagnoses: [wrong crc2], within: 24 ms }
  - do: reintegrate
  - expect: { diagnosis: none }
  - set: { fcpu.black_channel: { fault: masquerade, to: module, frames: 1, bytes: 01 02 03 04 } } # too short
  - await: { fcpu.state: passivated, diagnoses: [wrong crc2], within: 24 ms }
