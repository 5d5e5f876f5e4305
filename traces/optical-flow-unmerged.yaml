# Koh, "Generating the Communications Infrastructure for Module-based Dynamic Reconfiguration of FPGAs", Table 6.2.
# The graph and its run times are not published, so a module here is all that one transition loads: slots4-5 is the
# slots' loads between epochs 4 and 5. A cycle is a microsecond. Epochs 5 to 8 run 100 times, and then epoch 1 returns.
format: 1
description: The loads of Koh's optical flow for one video frame, with a harness for each of its 8 epochs
clockMHz: 1
array: { rows: 2 }
modules:
  harness1-2: { size: 1, at: 1, loadCycles: 234 }
  slots1-2: { size: 1, at: 0, loadCycles: 504 }
  harness2-3: { size: 1, at: 1, loadCycles: 201 }
  slots2-3: { size: 1, at: 0, loadCycles: 360 }
  harness3-4: { size: 1, at: 1, loadCycles: 322 }
  slots3-4: { size: 1, at: 0, loadCycles: 504 }
  harness4-5: { size: 1, at: 1, loadCycles: 221 }
  slots4-5: { size: 1, at: 0, loadCycles: 432 }
  harness5-6: { size: 1, at: 1, loadCycles: 261 }
  slots5-6: { size: 1, at: 0, loadCycles: 432 }
  harness6-7: { size: 1, at: 1, loadCycles: 361 }
  slots6-7: { size: 1, at: 0, loadCycles: 432 }
  harness7-8: { size: 1, at: 1, loadCycles: 116 }
  slots7-8: { size: 1, at: 0, loadCycles: 144 }
  harness8-5: { size: 1, at: 1, loadCycles: 232 }
  slots8-5: { size: 1, at: 0, loadCycles: 360 }
  harness8-1: { size: 1, at: 1, loadCycles: 392 }
  slots8-1: { size: 1, at: 0, loadCycles: 432 }
calls: optical-flow-unmerged.calls.csv.gz
