# Koh, "Generating the Communications Infrastructure for Module-based Dynamic Reconfiguration of FPGAs", Table 6.2.
# The graph and its run times are not published, so a module here is all that one transition loads: slots4-5 is the
# slots' loads between epochs 4 and 5. A cycle is a microsecond. Epochs 5 to 8 run 100 times, and then epoch 1 returns.
format: 1
description: The loads of Koh's optical flow for one video frame, with its 8 epochs merged into 3 periods
clockMHz: 1
array: { rows: 2 }
modules:
  slots1-2: { size: 1, at: 0, loadCycles: 216 }
  harness3-4: { size: 1, at: 1, loadCycles: 321 }
  slots3-4: { size: 1, at: 0, loadCycles: 360 }
  slots4-5: { size: 1, at: 0, loadCycles: 360 }
  harness6-7: { size: 1, at: 1, loadCycles: 398 }
  slots6-7: { size: 1, at: 0, loadCycles: 72 }
  harness8-5: { size: 1, at: 1, loadCycles: 298 }
  slots8-5: { size: 1, at: 0, loadCycles: 72 }
  harness8-1: { size: 1, at: 1, loadCycles: 302 }
  slots8-1: { size: 1, at: 0, loadCycles: 288 }
calls: optical-flow-merged.calls.csv.gz
