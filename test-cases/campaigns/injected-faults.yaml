format: 1
name: With $what, the module goes to the safe state
use: ../modules.setup.yaml
cases:
  - { what: a stuck bit in RAM, fault: { mcu: a, address: 0x20000000, stuck_at_0: 0x80 }, diagnosis: module defective, within: 4.5 s }
  # Up to two passes over an image of at most 16 KiB, and two bus cycles. framework/flash-period.yaml has the exact time.
  - what: a flipped bit in flash
    fault: { mcu: a, address: 0x08000020, flip: 0x01 }
    diagnosis: wrong flash crc
    within: $(2 * 16384 / 32 * 5 ms + 12 ms)
  - { what: a wrong program counter, fault: { mcu: a, register: pc, flip: 0x40000000 }, diagnosis: watchdog reset, within: 4.5 s }
  - { what: a wrong baud rate, fault: { mcu: b, register: USART1.BRR, flip: 0x100 }, diagnosis: module defective, within: 4.5 s }
  - { what: no tick in the leader, fault: { mcu: a, lose_interrupt: SysTick }, diagnosis: watchdog reset, within: 4.5 s }
  - { what: a crystal that is 2 % slow, fault: { set: { crystal_b: -2 % } }, diagnosis: module defective, within: 4.5 s }
  - { what: an offset in a converter, fault: { mcu: a, adc_offset: 600 mV }, diagnosis: supply too high, within: 4.5 s }
  - { what: a short on the cross link, fault: { stick: { link.b_to_a: high } }, diagnosis: module defective, within: 4.5 s }
given:
  fcpu.outputs: { values: 0b1111 }
always:
  - outputs off while passivated
steps:
  - do: start up
  - await: { "output?": on, within: 20 ms }
  - fault: $fault
  - await: { diagnosis: $diagnosis, "output?": off, fcpu.state: { not: data exchange }, within: $within }
  - expect: { "output?": off, for: 200 ms }
