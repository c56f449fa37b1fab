format: 1
name: A test that checks nothing
use: ../peripherals/bench.setup.yaml
steps: [power: on, wait: 1 ms] # fails: check
