# Chen and Chen, "Cost-Driven Hybrid Configuration Prefetching for Partial Reconfigurable Coprocessor", section 5.2.
format: 1
description: Markov and LMSA, plain and cost-driven, without and with history, at capacities 4, 6 and 8
workloads: [gzip-like]
set:
  reconfig.placement: defragment
vary:
  rfu.rows: [4, 6, 8]
  reconfig.history: [1, 2]
  reconfig.prefetch: [none, markov, markov-cost, lmsa, lmsa-cost, auto, optimal]
