format: 1
name: known.c runs to its end
board: stm32f205
firmware: known.elf
steps:
  - power: on
  - await: { reaches: quit, within: 1 s }
