format: 1
description: The RFUOP calls of phases, recorded by rfusim
clockMHz: 600
tailCycles: 9943
modules:
  scramble_0: { size: 15 }
  mix_audio_1: { size: 2 }
  mix_audio_2: { size: 11 }
  compand_3: { size: 3 }
  compand_4: { size: 2 }
  compand_5: { size: 2 }
  compand_6: { size: 2 }
  compand_7: { size: 2 }
  despeckle_8: { size: 17 }
  convert_colour_9: { size: 2 }
  convert_colour_10: { size: 19 }
  convert_colour_11: { size: 2 }
  convert_colour_12: { size: 2 }
  count_toggles_13: { size: 20 }
  predict_pixels_14: { size: 3 }
  predict_pixels_15: { size: 4 }
  predict_pixels_16: { size: 4 }
  predict_pixels_17: { size: 6 }
calls: phases-recorded.calls.csv.gz
