format: 1
description: "Synthetic: the matching and coding loops of gzip's deflate, in 15 modules (seed 1)"
synthetic: true
modules:
  fillWindow: { size: 1, loadCycles: 50 }
  crc: { size: 2, loadCycles: 100 }
  insertString: { size: 2, loadCycles: 100 }
  longestMatch: { size: 3, loadCycles: 150 }
  tallyLiteral: { size: 1, loadCycles: 50 }
  tallyMatch: { size: 2, loadCycles: 100 }
  updateHash: { size: 1, loadCycles: 50 }
  downHeap: { size: 3, loadCycles: 150 }
  bitLengths: { size: 3, loadCycles: 150 }
  makeCodes: { size: 2, loadCycles: 100 }
  scanTree: { size: 3, loadCycles: 150 }
  sendLiteral: { size: 1, loadCycles: 50 }
  sendLength: { size: 2, loadCycles: 100 }
  sendDistance: { size: 3, loadCycles: 150 }
  flushBits: { size: 1, loadCycles: 50 }
calls: gzip-like.calls.csv.gz
