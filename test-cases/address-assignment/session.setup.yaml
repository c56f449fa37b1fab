# Steps of an address assignment that are the same on every module.
format: 1
use: ../f-diq.setup.yaml

sequences:
  # The module has the address 9/2000, and the F-CPU wants 1/1025.
  start with the old address:
    - do: { store address: { source: 9, destination: 2000 } }
    - power: on
    - await: { fcpu.state: parameters rejected, diagnoses: [destination mismatch, source mismatch], within: 200 ms }

  check that the old address is kept:
    - read: { info: { coding_element: valid, stored_source: 9, stored_destination: 2000 } }
    - do: { check stored address: { source: 9, destination: 2000 } }
    # Long enough for the F-parameters to come twice.
    - expect: { fcpu.state: parameters rejected, diagnoses: [destination mismatch, source mismatch], for: 250 ms }

  # The module has refused F-parameters that fit what it should not trust.
  check that there is no address:
    - await: { fcpu.state: parameters rejected, diagnoses: [$diagnosis], within: 200 ms }
    - read: { info: { state: idle, coding_element: $element, stored_source: 0, stored_destination: 0 } }
    - expect: { fcpu.state: parameters rejected, diagnoses: [$diagnosis], led.diag_green: off, for: 250 ms }

  check that the session has ended:
    - read: { info: { state: idle, outcome: $outcome, session: 0, station: 0, source: 0, destination: 0 } }
    - expect: { "led.channel?": off, for: 300 ms } # longer than a flashing LED is off

  # These lead to the states of their names, in the session 0x12345678 of station 7.
  reach configured:
    - set: { a.RNG: [0x12345678] }
    - write: { configuration: { source: $fcpu.source, destination: $fcpu.destination } }
  reach selected:
    - do: reach configured
    - write: { command: { command: select, session: 0x12345678 } }
  reach flashing:
    - do: reach selected
    - write: { command: { command: flash, session: 0x12345678 } }
  reach awaiting confirmation:
    - do: reach flashing
    - write: { command: { command: start timer, session: 0x12345678 } }

  check that the session is unchanged:
    - read:
        info:
          state: $state
          outcome: none
          session: 0x12345678
          station: 7
          source: $fcpu.source
          destination: $fcpu.destination
