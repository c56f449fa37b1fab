# ST's NUCLEO-F207ZG as it is shipped, without its Ethernet PHY and its USB port.
format: 1
mcus:
  mcu: { chip: stm32f207zg }
devices:
  stlink_clock: { model: crystal, mcu: mcu, frequency: 8 MHz } # for the HSE in bypass mode
  watch_crystal: { model: crystal, mcu: mcu, frequency: 32768 Hz }
nets:
  clock: { pins: [stlink_clock.OUT, mcu.OSC_IN] }
  watch_clock: { pins: [watch_crystal.OUT, mcu.OSC32_IN] }
  led1: { pins: [mcu.PB0] } # green
  led2: { pins: [mcu.PB7] } # blue
  led3: { pins: [mcu.PB14] } # red
  button: { pins: [mcu.PC13], pull: down } # high while pressed
  # To the ST-LINK's virtual COM port. For its text, add a terminal's RX to the first, and its TX to the second.
  usart3.tx: { pins: [mcu.PD8] }
  usart3.rx: { pins: [mcu.PD9], pull: up }
