# Ye, Moshovos, Hauck and Banerjee (ISCA 2000), Figure 7. It runs the bundled workloads unless you name others.
format: 1
description: Misses and stalls against the size of the array, for one set of RFUOPs
config: isca2000-4way
# The paper's curve starts at 4 rows, but an RFUOP must fit the array to run at all. `profile` draws an RFUOP set's
# curve from its largest member on.
set:
  compiler.selection: all
compileOnce: true
vary:
  rfu.rows: [8, 16, 24, 32, 48, 64, 128]
