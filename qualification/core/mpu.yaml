format: 1
name: The MPU
board: stm32f205
firmware: mpu.elf
steps:
  - power: on
  - wait: 10 s
  - expect: { console: passed }
