format: 1
name: Stacks, privilege and frames
board: stm32f205
firmware: modes.elf
steps:
  - power: on
  - wait: 10 s
  - expect: { console: passed }
