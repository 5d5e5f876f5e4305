# The paper's 8-way machine doubles the widths and the window. Doubling the units and the queue too is our reading.
format: 1
extends: isca2000-4way
core:
  width: 8
  window: 256
  loadStoreQueue: 64
  alus: 8
  multipliers: 2
  floatAdders: 8
  floatMultipliers: 2
  memoryPorts: 4
