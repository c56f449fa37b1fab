# `fsvp qualify` compares what it prints with expected.json.
format: 1
name: The instruction vectors run
board: stm32f205
firmware: differential.elf
steps:
  - power: on
  - wait: 30 s
  - expect: { console: APSR }
