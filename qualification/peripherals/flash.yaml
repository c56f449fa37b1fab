format: 1
name: Programming flash only clears bits, and erasing sets them
use: bench.setup.yaml
steps:
  - do: { start: { part: FLASH } }
  - await: { console: programmed 12045678, within: 1 ms }
  - await: { console: erased ffffffff, within: 2 s }
