# The sound frames here are as pyprofibus encodes them.
format: 1
name: The DP slave answers frames that the F-CPU never sends
use: raw.setup.yaml
steps:
  - power: on
  - wait: 100 ms
  # FDL status, Ident (which it lacks), Get_Cfg, and Set_Slave_Add (which it lacks)
  - do: { ask: { request: 10 05 02 49 50 16, answer: 10 02 05 00 07 16 } }
  - do: { ask: { request: 10 05 02 4E 55 16, answer: 10 02 05 03 0A 16 } }
  - do:
      ask:
        request: 68 05 05 68 85 82 4D 3B 3E CD 16
        answer: 68 0D 0D 68 82 85 08 3E 3B C5 84 85 05 0A 05 05 0A 79 16
  - do: { ask: { request: 68 09 09 68 85 82 4C 37 3E 06 08 04 00 DA 16, answer: 10 02 05 03 0A 16 } }
  # Another station, a broadcast, an answer, a token, one SAP alone, a missing SAP, and a short LE
  - do: { get no answer: { request: 10 06 02 49 51 16 } }
  - do: { get no answer: { request: 68 05 05 68 FF 82 4D 3C 3E 48 16 } }
  - do: { get no answer: { request: 10 05 02 00 07 16 } }
  - do: { get no answer: { request: DC 02 02 } }
  - do: { get no answer: { request: 68 05 05 68 85 02 4D 3C 00 10 16 } }
  - do: { get no answer: { request: 10 85 82 4D 54 16 } }
  - do: { get no answer: { request: 68 02 02 68 05 02 07 16 } }
  # Without parameters there is no data exchange, and no record
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 02 05 00 FF 08 04 9B 16 }
  - do: { ask: { request: 68 08 08 68 05 02 4D 00 00 00 00 00 54 16, answer: 10 02 05 03 0A 16 } }
  - do: { ask: { request: 68 09 09 68 85 82 4D 33 33 5E 10 01 16 3F 16, answer: 10 02 05 03 0A 16 } }
  # Set_Prm: too short (in an SD3 frame), with Sync_Req, with a watchdog factor of 0, with a block for another slot
  - do: { ask: { request: A2 85 82 4D 3D 3E 80 01 01 00 08 04 5D 16, answer: E5 } }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 42 05 00 FF 08 04 DB 16 }
  - do: { ask: { request: 68 0F 0F 68 85 82 4D 3D 3E A0 01 01 00 08 04 00 80 00 08 05 16, answer: E5 } }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 12 05 00 FF 08 04 AB 16 }
  - do: { ask: { request: 68 0F 0F 68 85 82 4D 3D 3E 88 00 01 00 08 04 00 80 00 08 EC 16, answer: E5 } }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 42 05 00 FF 08 04 DB 16 }
  - do:
      ask: { request: 68 13 13 68 85 82 4D 3D 3E 80 01 01 00 08 04 00 80 00 08 04 05 02 00 F0 16, answer: E5 }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 42 05 00 FF 08 04 DB 16 }
  # Master 2 locks it, so master 1 can read its diagnosis and no more
  - do: { ask: { request: 68 0F 0F 68 85 82 4D 3D 3E 80 01 01 00 08 04 00 80 00 08 E5 16, answer: E5 } }
  - do: { ask: { request: 68 08 08 68 05 02 4D 00 00 00 00 00 54 16, answer: 10 02 05 03 0A 16 } }
  - do: { ask: { request: 68 0D 0D 68 85 82 4D 3E 3E C5 84 85 05 0A 05 05 0A C1 16, answer: E5 } }
  - do: { ask: { request: 68 0F 0F 68 85 81 4D 3D 3E 80 01 01 00 08 04 00 80 00 08 E4 16, answer: E5 } }
  - do: { ask: { request: 68 06 06 68 85 81 4D 3E 3E 00 CF 16, answer: E5 } }
  - do: { ask: { request: 68 08 08 68 05 01 4D 00 00 00 00 00 53 16, answer: 10 01 05 03 09 16 } }
  - do:
      ask: { request: 68 05 05 68 85 81 4D 3C 3E CD 16, answer: 68 0B 0B 68 81 85 08 3E 3C 00 06 00 02 08 04 9C 16 }
  - do:
      ask:
        request: 68 08 08 68 05 02 4D 00 00 00 00 00 54 16
        answer: 68 09 09 68 02 05 08 00 00 00 00 00 00 0F 16
  # DP-V1: an unknown function, and a write that is shorter than it says
  - do:
      ask:
        request: 68 09 09 68 85 82 4D 33 33 5C 00 00 00 16 16
        answer: 68 09 09 68 82 85 08 33 33 DC 80 A9 00 7A 16
  - do:
      ask:
        request: 68 0A 0A 68 85 82 4D 33 33 5F 10 00 02 00 2B 16
        answer: 68 09 09 68 82 85 08 33 33 DF 80 B1 02 87 16
  # With the same frame count bit, a poll gets its answer again. With the other, it is a new poll
  - do: { ask: { request: 68 09 09 68 85 82 6D 33 33 5E 00 00 01 39 16, answer: E5 } }
  - wait: 10 ms
  - do:
      ask: { request: 68 05 05 68 85 82 5D 33 33 CA 16, answer: 68 09 09 68 82 85 08 33 33 DE 80 B0 01 84 16 }
  - do:
      ask: { request: 68 05 05 68 85 82 5D 33 33 CA 16, answer: 68 09 09 68 82 85 08 33 33 DE 80 B0 01 84 16 }
  - do: { ask: { request: 68 05 05 68 85 82 7D 33 33 EA 16, answer: E5 } }
  # Outputs of a wrong length end data exchange, and so does Unlock_Req
  - do: { ask: { request: 68 07 07 68 05 02 4D 00 00 00 00 54 16, answer: 10 02 05 03 0A 16 } }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 02 05 00 FF 08 04 9B 16 }
  - do: { ask: { request: 68 0F 0F 68 85 82 4D 3D 3E 80 01 01 00 08 04 00 80 00 08 E5 16, answer: E5 } }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 02 04 00 02 08 04 9D 16 }
  - do: { ask: { request: 68 0C 0C 68 85 82 4D 3D 3E 40 01 01 00 08 04 00 1D 16, answer: E5 } }
  - do:
      ask: { request: 68 05 05 68 85 82 4D 3C 3E CE 16, answer: 68 0B 0B 68 82 85 08 3E 3C 02 05 00 FF 08 04 9B 16 }
