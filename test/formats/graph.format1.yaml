format: 1
description: Every key of a graph
synthetic: true
modules:
  - { id: colour, clbs: 70, epoch: 1, runUs: 200, samePeriod: front, noMerge: [pack] }
  - { id: dctY, type: dct, clbs: 90, epoch: 1, maxDelayNs: 6 }
  - { id: dctC, type: dct, clbs: 90, epoch: 2, runUs: 100, samePeriod: front }
  - { id: quant, clbs: 40, epoch: 2 }
  - { id: pack, type: <rle>, clbs: 50, epoch: 3, runUs: 50, maxLoadUs: 10 }
pads:
  - { id: camera, side: left, row: 60 }
  - { id: stream }
links:
  - { from: camera, to: colour, bits: 24 }
  - { from: colour, to: dctY, bits: 8 }
  - { from: colour, to: dctC, bits: 16 }
  - { from: dctY, to: quant, bits: 12 }
  - { from: dctC, to: quant, bits: 12 }
  - { from: quant, to: dctC, bits: 1 }
  - { from: quant, to: pack, bits: 8 }
  - { from: pack, to: stream, bits: 32 }
