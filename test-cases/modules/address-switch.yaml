format: 1
name: The DIP switch of $module overrules its coding element, and 1023 is no address
verifies: [ADDR-25, ADDR-26]
use: [../address-assignment/session.setup.yaml, ../$module/$module.setup.yaml]
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
given:
  address_switch: 0b1010101010
steps:
  - power: on
  - await: { fcpu.state: parameters rejected, diagnoses: [destination mismatch], within: 200 ms }
  - read: { info: { coding_element: overruled, stored_destination: 0b1010101010 } }
  - write: { configuration: { source: 1, destination: 1025 }, status: switch is set }
  - set: { fcpu: { source: 77, destination: 0b1010101010 } }
  - await: { fcpu.state: data exchange, within: 200 ms }
  - do: check that values cross
  - set: { address_switch: 1023, fcpu: { destination: 1023 } }
  - power: cycle
  - do: { check that there is no address: { element: overruled, diagnosis: no valid address } }
