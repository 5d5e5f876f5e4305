# Sim, Wong, Walla, Ziermann and Teich, "Interprocedural Placement-Aware Configuration Prefetching", section V. A slot is
# 4 rows here, so these are 6 and 8 slots.
format: 1
description: PAP against its placement-blind and conservative baselines, with fixed places in 6 and 8 slots
workloads: [stages, phases]
set:
  compiler.tryPrefetches: false
  compiler.selection: all
  reconfig.placement: fixed
  reconfig.memory: fixed
  reconfig.fixedCycles: 1000
compileOnce: true
vary:
  rfu.rows: [24, 32]
  reconfig.prefetch: [none, conservative, placement-blind, pap, optimal]
