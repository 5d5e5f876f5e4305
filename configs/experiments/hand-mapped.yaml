# Hauck, Fry, Hosler and Kao, "The Chimaera Reconfigurable Functional Unit", Figure 12. Their speed-up is the plain
# version's baseline cycles over the other's cycles with the RFU.
format: 1
description: DES, Life and DNA comparison, plain and with hand-written RFUOPs, on the in-order host
config: in-order
workloads:
  - { program: des, region: des_encrypt }
  - { program: des-rfu, region: des_encrypt }
  - { program: life, region: life_step }
  - { program: life-rfu, region: life_step }
  - { program: dna, region: dna_distance }
  - { program: dna-rfu, region: dna_distance }
