# Ye, Moshovos, Hauck and Banerjee (ISCA 2000), section 5.4. It runs the bundled workloads unless you name others.
format: 1
description: Speed-up under the ten latency models, 4 and 8 wide
vary:
  config: [isca2000-4way, isca2000-8way]
  rfu.latencyModel: [C, 2C, 3C, '1', '2', 'N', P24_0, P24_1, P12_0, P12_1]
