format: 1
name: DMA copies as many items as NDTR says
use: bench.setup.yaml
steps:
  - do: { start: { part: DMA } }
  - await: { console: "abcde.", within: 1 ms }
