format: 1
name: In operation, $module finds a crystal that is 3 % slow, a flipped bit in flash and a stuck one in RAM
verifies: [1OO2D-6, 1OO2D-9]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
sequences:
  start again:
    - power: cycle
    - do: reintegrate
    - do: check that values cross
steps:
  - do: start up
  - do: check that values cross
  - set: { crystal_b: 7.76 MHz }
  - await: { diagnoses: [module defective], "led.channel?": off, within: 1.1 s }
  - set: { crystal_b: 8 MHz }
  - do: start again
  # The first pass has not come to this function yet. The time of a pass follows from the size of the image.
  - fault: { mcu: a, flip: 0x01, function: on_fault }
  - await: { "a.var.flash_test.c::next": 0x08000000, within: 4 s }
  - await: { diagnoses: [wrong flash crc], "led.channel?": off, within: 24 ms }
  - fault: { mcu: a, flip: 0x01, function: on_fault }
  - do: start again
  # A pass over at most 5 KiB, at 32 bytes in 5 ms. The bit is at the far end of the stack.
  - fault: { mcu: b, stuck_at_1: 0x10, address: 0x20000004 }
  - await: { diagnoses: [module defective], "led.channel?": off, within: 824 ms }
