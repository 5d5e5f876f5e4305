# Hauck, Fry, Hosler and Kao, "The Chimaera Reconfigurable Functional Unit", sections II, IV and VI.
format: 1
extends: chimaera
core:
  kind: in-order
  # In the place of their MIPS host's one delay slot. They also leave out cache misses, which we count.
  redirectCycles: 1
rfu:
  latencyModel: chip
