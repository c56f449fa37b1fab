format: 1
name: Beyond each limit of its supplies and temperatures, $module passivates itself
verifies: [1OO2D-7, SAFE-19]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
sequences:
  # The other MCU may still hold the diagnosis before.
  await the passivation:
    - await: { fcpu.state: passivated, fcpu.fault: Device_Fault, diagnosis: $code, within: $within }
    - expect: { "led.channel?": off, led.channel_fault: on }
steps:
  - set: { supply.load: 18 V, supply.b: 3.6 V, thermometer: -25 °C }
  - do: start up
  - do: check that values cross
  - set: { supply.load: 17.9 V }
  - do: { await the passivation: { code: supply too low, within: 22 ms } }
  - set: { supply.load: 30.1 V }
  - do: { await the passivation: { code: supply too high, within: 22 ms } }
  - set: { supply.load: 30 V, supply.b: 3.62 V }
  - do: { await the passivation: { code: logic supply, within: 22 ms } }
  # Temperatures are converted every 100 ms, and read every 100 ms.
  - set: { supply.b: 3.6 V, b.temperature: 116 °C }
  - do: { await the passivation: { code: too hot, within: 222 ms } }
  - set: { b.temperature: 115 °C, thermometer: -25.5 °C }
  - do: { await the passivation: { code: too cold, within: 222 ms } }
  - set: { thermometer: absent }
  - do: { await the passivation: { code: no temperature, within: 122 ms } }
  - set: { thermometer: fitted }
  - set: { thermometer: 85.5 °C }
  - do: { await the passivation: { code: too hot, within: 222 ms } }

  # It comes back 1 s after it has seen the cause go.
  - set: { thermometer: 85 °C }
  - expect: { fcpu.state: passivated, "led.channel?": off, for: 990 ms }
  - await: { fcpu.state: data exchange, within: 260 ms }
  - do: check that values cross
  - fault: { mcu: [a, b], raise_interrupt: I2C1 } # a stray one does no harm
  - expect: { fcpu.state: data exchange, diagnosis: none, for: 120 ms }
  - fault: { mcu: a, raise_interrupt: ADC1, reaching: supply_check }
  - do: { await the passivation: { code: no adc result, within: 22 ms } }
