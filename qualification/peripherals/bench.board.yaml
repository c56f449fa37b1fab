format: 1
mcus:
  mcu: { chip: stm32f205 }
devices:
  host: { model: terminal, mcu: mcu, baud: 9600 }
  memory: { model: eeprom, mcu: mcu, address: 0x50, size: 256, page: 16, write_time: 5 ms }
  latch: { model: 74hc595, mcu: mcu }
nets:
  in: { pins: [mcu.PA0], pull: down }
  out: { pins: [mcu.PA1], pull: down }
  open: { pins: [mcu.PB0] }
  tx: { pins: [mcu.PA2, host.RX] }
  rx: { pins: [mcu.PA3, host.TX] }
  scl: { pins: [mcu.PB8, memory.SCL], pull: up }
  sda: { pins: [mcu.PB9, memory.SDA], pull: up }
  strobe: { pins: [mcu.PA4, latch.RCLK] }
  sck: { pins: [mcu.PA5, latch.SRCLK] }
  mosi: { pins: [mcu.PA7, latch.SER] }
