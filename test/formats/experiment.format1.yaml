format: 1
description: Every key of format 1
workloads:
  - { name: rewritten, program: crc32.format1.elf, args: ['3'], stdin: config.format1.yaml, dir: ., region: main }
  - { program: crc32, skip: 1k, warm: 1000, measure: 50k }
config: config.format1.yaml
set: { reconfig.cacheRows: 0 }
vary:
  rfu.latencyModel: [C, 2]
compileOnce: true
plugins: []
