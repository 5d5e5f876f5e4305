# Koh, "Generating the Communications Infrastructure for Module-based Dynamic Reconfiguration of FPGAs", Figures 8.2 and 8.9.
format: 1
description: Greedy and dynamic merging of a 200-module graph, on each Virtex-4 LX part at each channel width
workloads: [dataflow-200]
vary:
  comma.merge: [greedy, dp]
  comma.channelWidth: [2, 4, 8]
  comma.device: [xc4vlx15, xc4vlx25, xc4vlx40, xc4vlx60, xc4vlx80, xc4vlx100, xc4vlx160, xc4vlx200]
