# The DP slave with a terminal in place of its master.
format: 1
board: raw.board.yaml
firmware: ../../firmware-under-test/f-diq-dp.elf
given:
  address_switch: 5
sequences:
  ask:
    - set: { bus: clear }
    - set: { bus: { send: { hex: $request } } }
    - await: { bus: { hex: $answer }, within: 1 ms }
    - await: { bus.drive: low, within: 20 us }
  get no answer:
    - set: { bus: { send: { hex: $request } } }
    - expect: { bus.drive: low, for: 1 ms }
  check the diagnosis:
    - do: { ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: $answer } }
