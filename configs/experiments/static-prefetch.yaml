# Hauck and Li, "Improved Configuration Prefetch for Single Context Reconfigurable Coprocessors", Table 1: a single-issue
# host, and RFUOPs that are picked for each latency.
format: 1
description: Static prefetch against optimal, for a single context and load latencies of 10 to 10,000
workloads: [phases, stages, dct, wavelet]
set:
  compiler.tryPrefetches: false
  core.width: 1
  reconfig.placement: single-context
  reconfig.memory: fixed
vary:
  reconfig.fixedCycles: [10, 100, 1000, 10000]
  reconfig.prefetch: [none, static, optimal]
