format: 1
name: Wrong or missing telegrams passivate $module until the operator acknowledges
verifies: [SAFE-2, SAFE-5, SAFE-6, SAFE-7, SAFE-18]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
# The channels' LEDs show what the module itself sends or drives.
sequences:
  check that it takes an acknowledge:
    - set: { fcpu.black_channel: none }
    - await: { fcpu.state: awaiting acknowledge, within: 400 ms }
    - expect: { fcpu.state: awaiting acknowledge, "led.channel?": off, for: 30 ms }
    - fcpu: acknowledge
    - await: { fcpu.state: data exchange, within: 50 ms }
    - do: check that values cross
  disturb one:
    - set: { fcpu.black_channel: { fault: $fault, to: module, frames: 1 } }
    - await: { fcpu.fault: CE_CRC, diagnoses: [wrong crc2], "led.channel?": off, within: 24 ms }
    - do: check that it takes an acknowledge
  disturb all:
    - set: { fcpu.black_channel: { fault: $fault, to: module } }
    - expect: { fcpu.state: data exchange, diagnosis: none, for: 125 ms }
    - do: { await the safe state: { within: 31 ms } }
    - await: { diagnoses: [watchdog expired], "led.channel?": off, within: 18 ms }
    - do: check that it takes an acknowledge
steps:
  - do: start up
  - do: check that values cross
  - await: { fcpu.number: 2, fcpu.state: data exchange, fcpu.fault: none, within: 200 ms } # it has wrapped
  - set: { fcpu.activate_fv: true }
  - await: { "led.channel?": off, within: 24 ms }
  - set: { fcpu.activate_fv: false }
  - await: { fcpu.state: data exchange, fcpu.fault: none, within: 24 ms }
  - do: check that values cross
  - do: { disturb one: { fault: corrupt } }
  - do: { disturb one: { fault: misaddress } }
  - do: { disturb one: { fault: insert } }
  - do: { disturb all: { fault: lose } }
  - do: { disturb all: { fault: repeat } }
