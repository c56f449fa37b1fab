format: 1
name: A fault of one MCU stops $module until the power goes
verifies: [1OO2D-3, 1OO2D-9, 1OO2D-10, 1OO2D-11]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
sequences:
  check that it has stopped:
    - await: { diagnoses: [$code], led.diag_red: on, "led.channel?": off, within: $within }
    - do: { await the safe state: { within: 156 ms } }
    - read: { info: {}, status: stopped }
    - power: cycle
  flip a bit:
    - do: check that values cross
    - fault: { mcu: a, flip: $mask, variable: $variable, reaching: $reaching }
    - do: { check that it has stopped: { code: $code, within: 24 ms } }
    - do: reintegrate
  # Only b can see these, and it falls silent.
  send a wrong frame:
    - do: { flip a bit: { mask: $mask, variable: $variable, reaching: cross_link_send, code: module defective } }
steps:
  - do: start up
  - do: { flip a bit: { mask: 1, variable: "leader.c::logic.device.parameters.watchdog_ms", reaching: logic_step, code: mcus differ } }
  - do: { send a wrong frame: { mask: 1, variable: "leader.c::own.signature" } }
  - do: { send a wrong frame: { mask: 1, variable: "leader.c::own.sequence" } }
  - do: { send a wrong frame: { mask: 8, variable: "leader.c::own.job.kind" } }
  - do: { send a wrong frame: { mask: 0x80, variable: "leader.c::own.pdu_length" } }
  - do: { flip a bit: { mask: 0x020000, variable: "cross_link.c::sent", reaching: uart_send, code: module defective } }
  - do: check that values cross
  - fault: { mcu: a, raise_interrupt: PendSV } # it has no handler
  - do: { check that it has stopped: { code: watchdog reset, within: 160 ms } }

  # These strike before the tests at the start.
  - fault: { mcu: a, stuck_at_1: 0x10, address: 0x20000004, for: 20 ms }
  - do: { check that it has stopped: { code: module defective, within: 50 ms } }
  - fault: { mcu: a, flip: 0x01, function: on_fault }
  - await: { diagnoses: [wrong flash crc], led.diag_red: on, within: 50 ms }
  - fcpu: restart
  - await: { fcpu.state: parameters rejected, diagnoses: [wrong flash crc], within: 60 ms }
