format: 1
name: On PROFIBUS, an input that the MCUs disagree on is passivated alone, after the time in the iParameters
verifies: [SAFE-15, SAFE-20]
use: f-diq-dp.setup.yaml
steps:
  - do: permit iparameters
  - write: { iparameters: { discrepancy_ms: 4 }, status: value out of range }
  - write: { iparameters: { discrepancy_ms: 1001 }, status: value out of range }
  - write: { iparameters: { discrepancy_ms: 50 } }
  - do: resume
  - do: check that values cross
  - set: { b.PA7: high }
  - expect: { fcpu.inputs: { status: 0xFF }, diagnosis: none, for: 50 ms }
  - await:
      fcpu.inputs: { values: 0b00100001, status: 0x7F }
      diagnoses: [{ code: mcus differ, channel: 7 }]
      led.channel_fault: on
      within: 24 ms
  - set: { b.PA7: released }
  - await: { fcpu.inputs: { status: 0xFF }, diagnosis: none, led.channel_fault: off, within: 24 ms }
