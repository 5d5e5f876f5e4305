# The designs of Malik, "Configuration Encoding Techniques for Fast FPGA Reconfiguration", and of Kuo, Ku, Xue, Diessel and
# Malik, "ACS", each with its own port. Under `all` every memory loads the same RFUOPs, which overflow the array;
# under `profit` the compiler keeps those that pay for their loads.
format: 1
description: The multi-phase workload on every configuration memory
workloads: [phases]
vary:
  compiler.selection: [all, profit]
  reconfig.memory:
    [ideal, chimaera, fixed, virtex, virtex-masked, arch-i, arch-ii, arch-iii, arch-iv, acs, dist-tree, ram, dma, va]
