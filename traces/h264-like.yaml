format: 1
description: 'Synthetic: the macroblock loop of an H.264 encoder, in 15 modules (seed 1)'
synthetic: true
clockMHz: 300
modules:
  sad16: { size: 3, loadCycles: 5400 }
  sad8: { size: 2, loadCycles: 3600 }
  halfPel: { size: 3, loadCycles: 5400 }
  quarterPel: { size: 2, loadCycles: 3600 }
  satd: { size: 2, loadCycles: 3600 }
  intra4: { size: 2, loadCycles: 3600 }
  intra16: { size: 1, loadCycles: 1800 }
  compensate: { size: 2, loadCycles: 3600 }
  dct: { size: 2, loadCycles: 3600 }
  hadamard: { size: 1, loadCycles: 1800 }
  quant: { size: 1, loadCycles: 1800 }
  dequant: { size: 1, loadCycles: 1800 }
  idct: { size: 2, loadCycles: 3600 }
  cavlc: { size: 3, loadCycles: 5400 }
  deblock: { size: 3, loadCycles: 5400 }
calls: h264-like.calls.csv.gz
