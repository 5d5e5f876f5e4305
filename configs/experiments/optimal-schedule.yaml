# Sim, Wong and Teich, "Optimal Placement-aware Trace-based Scheduling of Hardware Reconfigurations", section 5.
format: 1
description: MLS against LMSA-a and LMSA-b, with fixed places in 6 and 8 slots
workloads: [h264-like]
set:
  reconfig.placement: fixed
vary:
  rfu.rows: [6, 8]
  reconfig.prefetch: [none, lmsa-a, lmsa-b, auto, optimal]
