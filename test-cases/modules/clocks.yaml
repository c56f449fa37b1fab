format: 1
name: When the clock of MCU b does not start, $module reports that and never drives or sends a value
verifies: [1OO2D-4, 1OO2D-9]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
monitors:
  no value: { expect: { fcpu.good_cycles: 0, b.calls.follower_run: 0, "led.channel?": off } }
always: [no value]
sequences:
  check that it stops:
    - await: { diagnoses: [module defective], led.diag_red: on, within: 100 ms }
    - power: cycle
steps:
  - power: on
  - fault: { mcu: b, stuck_at_0: 0x01000000, register: RCC.CR, for: 50 ms } # PLLON
  - do: check that it stops
  - fault: { mcu: b, stuck_at_0: 0x02, register: FLASH.ACR, for: 50 ms } # too few wait states
  - do: check that it stops
  - set: { crystal_b: absent }
  - do: check that it stops
