# Bazargan, Kastner and Sarrafzadeh, "3-D Floorplanning: Simulated Annealing and Greedy Placement Methods for Reconfigurable
# Computing Systems", Tables 3 and 4. Each set is drawn from the seed.
format: 1
description: Online KAMER, and annealing at zero temperature, at low temperature and from empty
workloads: [tiny-50, tiny-100, small-100, small-200, a-100]
vary:
  place.method: [kamer, ztsa, ltsa, sa]
