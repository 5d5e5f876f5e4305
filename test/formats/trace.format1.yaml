format: 1
description: Every key of a trace
synthetic: true
clockMHz: 200
tailCycles: 7
modules:
  fft: { size: 4, at: 0, loadCycles: 4000 }
  fir: { size: 2, at: 3, loadCycles: 2000 }
  crc: { size: 1, at: 5 }
calls: trace.format1.calls.csv
