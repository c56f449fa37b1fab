format: 1
name: The DP slave starts up only in order, and drops the work for parameters that are gone
use: raw.setup.yaml
sequences:
  lock:
    - do: { ask: { request: 68 0F 0F 68 85 82 4D 3D 3E 80 01 01 00 08 04 00 80 00 08 E5 16, answer: E5 } }
  configure:
    - do: { ask: { request: 68 0D 0D 68 85 82 4D 3E 3E C5 84 85 05 0A 05 05 0A C1 16, answer: E5 } }
steps:
  - power: on
  - wait: 100 ms
  # Set_Prm without Lock_Req changes nothing: Station_Not_Ready, Prm_Req and no master
  - do: { ask: { request: 68 0C 0C 68 85 82 4D 3D 3E 00 01 01 00 08 04 00 DD 16, answer: E5 } }
  - do: { check the diagnosis: { answer: 68 0B 0B 68 82 85 08 3E 3C 02 05 00 FF 08 04 9B 16 } }
  # Chk_Cfg with a wrong last byte: Cfg_Fault
  - do: lock
  - do: { ask: { request: 68 0D 0D 68 85 82 4D 3E 3E C5 84 85 05 0A 05 05 05 BC 16, answer: E5 } }
  - do: { check the diagnosis: { answer: 68 0B 0B 68 82 85 08 3E 3C 06 05 00 FF 08 04 9F 16 } }
  # A second Chk_Cfg does no harm: Stat_Diag, as there are no F-parameters
  - do: lock
  - do: configure
  - do: configure
  - do: { check the diagnosis: { answer: 68 0B 0B 68 82 85 08 3E 3C 00 06 00 02 08 04 9D 16 } }
  # A watchdog of 10 x 2 x 1 ms
  - do: { ask: { request: 68 0F 0F 68 85 82 4D 3D 3E 88 0A 02 00 08 04 00 84 00 08 FB 16, answer: E5 } }
  - wait: 15 ms
  - do: { check the diagnosis: { answer: 68 0B 0B 68 82 85 08 3E 3C 02 0C 00 02 08 04 A5 16 } }
  - wait: 26 ms
  - do: { check the diagnosis: { answer: 68 0B 0B 68 82 85 08 3E 3C 02 05 00 FF 08 04 9B 16 } }
  # Set_Prm comes while the module works on a read of `info`. A poll does not get that answer
  - do: lock
  - do: configure
  - do: { ask: { request: 68 09 09 68 85 82 4D 33 33 5E 10 01 16 3F 16, answer: E5 } }
  - await: { a.reaches: bus_read_record, within: 6 ms }
  - do: lock
  - wait: 10 ms
  - do: { ask: { request: 68 05 05 68 85 82 4D 33 33 BA 16, answer: E5 } }
  # The same while it judges sound F-parameters. It still waits for Chk_Cfg
  - do:
      ask:
        request: 68 1D 1D 68 85 82 4D 3D 3E 80 01 01 00 08 04 00 80 00 08 0E 05 01 00 08 40 00 01 00 05 00 96 E8 C8 8D 16
        answer: E5
  - do: configure
  - await: { a.reaches: bus_read_parameters, within: 6 ms }
  - do: lock
  - wait: 10 ms
  - do: { check the diagnosis: { answer: 68 0B 0B 68 82 85 08 3E 3C 02 04 00 02 08 04 9D 16 } }
  - expect: { led.diag_green: on } # they were sound
