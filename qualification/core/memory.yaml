format: 1
name: Bit-band aliases and code in RAM
board: stm32f205
firmware: memory.elf
steps:
  - power: on
  - wait: 10 s
  - expect: { console: passed }
