format: 1
name: Faults and their escalation
board: stm32f205
firmware: faults.elf
steps:
  - power: on
  - wait: 10 s
  - expect: { console: passed }
