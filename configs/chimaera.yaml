# The default: the machine of Ye, Moshovos, Hauck and Banerjee (ISCA 2000), with our best compiler settings.
format: 1
extends: isca2000-4way
rfu:
  mapping: routed
compiler:
  passes: [localize, swar, combine]
  selection: profit
