format: 1
name: The flash test reads 32 bytes in each cycle, and finds a bit that it has just passed at the end of its next pass
verifies: [1OO2D-9]
use: f-diq.setup.yaml
# No time here depends on the size of the image. The 4 s only end a test that has failed.
sequences:
  await the end of a pass:
    - await: { "a.var.flash_test.c::next": { not: 0x08000000 }, within: 6 ms }
    - await: { "a.var.flash_test.c::next": 0x08000000, within: 4 s }
steps:
  - do: start up
  - do: check that values cross
  - await: { "a.var.flash_test.c::next": 0x08000400, within: 160 ms }
  - fault: { mcu: a, flip: 0x01, address: 0x08000020 } # a reserved vector
  - wait: 1002 ms
  - expect: { "a.var.flash_test.c::next": $(0x08000400 + 200 * 32) }
  - do: await the end of a pass
  - expect: { output1: on, diagnosis: none, for: 1 s }
  - do: await the end of a pass
  - await: { "output?": off, within: 0.1 ms }
  - await: { diagnoses: [wrong flash crc], within: 12 ms }
