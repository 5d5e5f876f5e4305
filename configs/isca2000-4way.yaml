# Ye, Moshovos, Hauck and Banerjee (ISCA 2000), Table 2. A key that is not here is one on which the paper is silent;
# `rfusim config` shows our values for those.
format: 1
core:
  width: 4
  window: 128
  loadStoreQueue: 32
  alus: 4
  multipliers: 1
  aluCycles: 1
  multiplyCycles: 3
  divideCycles: 12
  floatAdders: 4
  floatMultipliers: 1
  # The table prints 12 for the adders, as for a division. We read that as a misprint of SimpleScalar's default.
  floatAddCycles: 2
  floatMultiplyCycles: 4
  floatDivideCycles: 12
  predictor: { kind: gshare, entries: 65536 }
memory:
  l1i: { sizeKiB: 32, ways: 1, lineBytes: 32, hitCycles: 1 }
  l1d: { sizeKiB: 32, ways: 1, lineBytes: 32, hitCycles: 1 }
  l2: { sizeKiB: 128, ways: 4, hitCycles: 12 }
  dramCycles: 100
rfu:
  rows: 32
  latencyModel: P12_1
  mapping: estimate
  schedulerEntries: 8
  issueWidth: 1
  writebackWidth: 1
reconfig:
  memory: chimaera
  cacheRows: 32
  replacement: lru
compiler:
  passes: [localize, combine]
  # The paper's compiler weighs no latency, and its programs' RFUOPs fit the array (section 5.3).
  selection: fit
  maxInputs: 9
