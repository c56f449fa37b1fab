format: 1
name: A module that the F-CPU calls by another address
use: ../example/test-cases/profisafe/profisafe.setup.yaml
given:
  fcpu: { destination: 1026 }
steps:
  - power: on
  - await: { fcpu.state: data exchange, within: 250 ms } # fails: destination mismatch
