format: 1
name: Only sound iParameters are taken by $module, and in operation only with iPar_EN
verifies: [SAFE-16, SAFE-17]
use: ../$module/$module.setup.yaml
cases:
  - { module: f-di }
  - { module: f-dq }
  - { module: f-ai }
  - { module: f-diq-dp }
records:
  short: { index: 0x1100, fields: { data: { bytes: 3, default: 01 00 14 }, crc: { checksum: storage crc } } }
steps:
  - do: start up
  - write: { iparameters: {}, status: in operation }
  - set: { fcpu.ipar_en: true }
  - wait: 18 ms
  - write: { short: {}, status: wrong length }
  - write: { iparameters: { crc: 0 }, status: wrong crc }
  - write: { iparameters: { version: 2 }, status: unknown version }
  - write: { iparameters: { data_bytes: 1 }, status: value out of range }
  - write: { iparameters: { data_bytes: 124 }, status: value out of range }
  - write: { iparameters: { data_bytes: 12 }, status: in operation }
  - expect: { fcpu.ipar_ok: false, fcpu.state: passivated, "led.channel?": off, for: 18 ms }
  - write: { iparameters: {} }
  - do: resume
  - do: check that values cross
  # An iPar_EN from before a fault of the connection permits nothing.
  - set: { fcpu.ipar_en: true }
  - wait: 18 ms
  - set: { fcpu.black_channel: { fault: lose, to: module } }
  - await: { diagnoses: [watchdog expired], within: 170 ms }
  - write: { iparameters: {}, status: in operation }
  # The next F-parameters must vouch for them.
  - fcpu: restart
  - await: { fcpu.state: parameters rejected, diagnoses: [wrong ipar crc], within: 60 ms }
