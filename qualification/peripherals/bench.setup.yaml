format: 1
board: bench.board.yaml
firmware: peripherals.elf
sequences:
  start:
    - power: on
    - await: { started: true, within: 1 ms }
    - set: { var.part: $part }
    - wait: 100 us
