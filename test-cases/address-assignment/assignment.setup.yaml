# What the address-assignment tests from 5 on share.
format: 1
use: session.setup.yaml

given:
  fcpu.outputs: { values: 0b1111 } # wanted from the start, so that the monitor has something to hold back

monitors:
  # Stricter than a load without current: neither of its two switches may close.
  switches open without a connection:
    while: { fcpu.state: [offline, parameters rejected] }
    expect: { "switch.??": off }

always:
  - outputs off while passivated
  - switches open without a connection

sequences:
  assign the address:
    - do: identify module
    - do: confirm assignment
    - do: { check stored address: { source: $fcpu.source, destination: $fcpu.destination } }
    - await: { "output?": on, within: 20 ms }
