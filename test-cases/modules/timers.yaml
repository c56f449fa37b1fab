format: 1
name: The long timers of $module start at their full time, and act when they run out
verifies: [ADDR-8, ADDR-10, ADDR-11]
use: [../address-assignment/session.setup.yaml, ../$module/$module.setup.yaml]
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
# The tests of F-DIQ wait for each. Here both MCUs' counts are read and then cut to 20 cycles, between two cycles.
given:
  fcpu.sends_parameters: false
sequences:
  let the session expire:
    - await: { a.reaches: tick_wait, within: 6 ms }
    - expect: { "a.var.leader.c::logic.assignment.cycles_left": { at_least: $(59.95 s / 5 ms), at_most: $(60 s / 5 ms) } }
    - set: { "a.var.leader.c::logic.assignment.cycles_left": 20, "b.var.follower.c::logic.assignment.cycles_left": 20 }
    - wait: 70 ms
    - read: { info: { state: $state } }
    - wait: 30 ms
    - read: { info: { state: idle, outcome: $outcome, session: 0, stored_destination: 1025 } }
steps:
  - power: on
  - await: { a.reaches: logic_step, within: 100 ms }
  - await: { a.reaches: tick_wait, within: 6 ms }
  - expect: { "a.var.leader.c::logic.cycles_for_parameters": $(20 min / 5 ms - 1) }
  - set: { "a.var.leader.c::logic.cycles_for_parameters": 20, "b.var.follower.c::logic.cycles_for_parameters": 20 }
  - wait: 20 ms # until it is online
  - expect: { diagnosis: none, for: 75 ms }
  - await: { diagnoses: [no parameters], within: 24 ms }

  - write: { configuration: { source: 2, destination: 3000 } }
  - do: { let the session expire: { state: configured, outcome: identification expired } }

  - do: reach flashing
  - wait: 100 ms # which the next timer must not count
  - write: { command: { command: start timer, session: 0x12345678 } }
  - do: { let the session expire: { state: awaiting confirmation, outcome: confirmation expired } }
