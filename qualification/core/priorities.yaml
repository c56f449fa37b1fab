format: 1
name: Priorities and masks
board: stm32f205
firmware: priorities.elf
steps:
  - power: on
  - wait: 10 s
  - expect: { console: passed }
