@DEVICES@
  # Add the parts that the firmware talks to. A test sees a UART's text, and sends some, through a terminal.
  # log: { model: terminal, mcu: @MCU@, baud: 115200 }
  # memory: { model: eeprom, mcu: @MCU@, address: 0x50, size: 256, page: 8, write_time: 5 ms }
nets:
  # Add a net for each signal of your schematic that joins such parts, or that a test sets or looks at.
  # tx: { pins: [@MCU@.PA2, log.RX] }
  # rx: { pins: [@MCU@.PA3, log.TX] }
  # led: { pins: [@MCU@.PA5] }
  # key: { pins: [@MCU@.PC13], pull: up, active: low }
  # supply: { pins: [@MCU@.PC0], voltage: 24 V, divider: 11 }
@NETS@
