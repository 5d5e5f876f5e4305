# Diessel and ElGindy, "Partial FPGA Rearrangement by Local Repacking", Figures 2 and 3. A mean task has 272 cells and runs
# for 500, so a cell delay of 0.1 makes its load 5.4% of its service.
format: 1
description: First fit, ordered compaction and local repacking on a saturated 64x64 chip, as loads get slower
workloads: [saturated]
vary:
  place.method: [first-fit, compaction, repacking]
  place.cellDelay: [0.001, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45]
