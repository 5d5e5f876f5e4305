format: 1
core:
  kind: out-of-order
  clockMHz: 600
  width: 8
  fetchWidth: null
  dispatchWidth: null
  issueWidth: null
  writebackWidth: null
  commitWidth: null
  fetchQueue: null
  window: 256
  loadStoreQueue: 64
  redirectCycles: 3
  alus: 8
  multipliers: 2
  memoryPorts: 4
  aluCycles: 1
  multiplyCycles: 3
  divideCycles: 12
  predictor:
    kind: gshare
    entries: 65536
    historyBits: null
    targetSets: 512
    targetWays: 4
    returnStack: 8
memory:
  l1i:
    sizeKiB: 32
    ways: 1
    lineBytes: 32
    hitCycles: 1
  l1d:
    sizeKiB: 32
    ways: 1
    lineBytes: 32
    hitCycles: 1
  l2:
    sizeKiB: 128
    ways: 4
    lineBytes: 64
    hitCycles: 12
  dramCycles: 100
  outstandingMisses: 8
rfu:
  rows: 48
  latencyModel: P12_1
  mapping: estimate
  schedulerEntries: 8
  issueWidth: 1
  writebackWidth: 1
reconfig:
  memory: chimaera
  fixedCycles: 1000
  portBits: null
  portMHz: null
  accounting: full
  cacheRows: 32
  placement: relocate
  replacement: lru
  prefetch: none
compiler:
  passes:
    - localize
    - combine
  selection: fit
  maxInputs: 9
  maxRows: null
  hotShare: 0.001
guest:
  memoryMiB: 1024
  outputMiB: 256
seed: 1
