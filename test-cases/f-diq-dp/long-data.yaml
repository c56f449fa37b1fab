format: 1
name: On PROFIBUS, iParameters for more data than the slot has never lead to data exchange
verifies: [SAFE-13]
use: f-diq-dp.setup.yaml
given:
  fcpu: { ipar_crc: 0x7FD17BA5 }
  fcpu.outputs: { values: 0b1111 }
monitors:
  nothing is switched: { expect: { "switch.??": off, fcpu.good_cycles: 0 } }
always: [nothing is switched]
steps:
  - power: on
  - await: { fcpu.state: parameters rejected, diagnoses: [wrong ipar crc], within: 200 ms }
  - write: { iparameters: { data_bytes: 13 } }
  - await: { fcpu.state: parameters rejected, diagnoses: [wrong crc length], within: 200 ms }
  # Now the F-parameters promise a CRC2 of 4 bytes, but the telegrams are too short.
  - set: { fcpu: { flag1: 0x28 } }
  - await: { diagnoses: [wrong crc2], within: 60 ms }
  - await: { fcpu.state: passivated, fcpu.fault: timeout, within: 160 ms }
