import { Retired, Slot } from '#src/isa/retired.js';
import { Kind } from '#src/isa/table.js';

/** A trace as one plain object an instruction. The pipeline notes on each how far it has come. */
export function* instructionsOf({ code, origins, slots, data, count }, rfuops) {
  for (let age = 0; age < count; age++) {
    const slot = slots[age];
    const [operands, shape] = [code[slot + Slot.Operands], code[slot + Slot.Shape]];
    const [rd, rs1, rs2] = [(operands >> 8) & 255, (operands >> 16) & 255, operands >> 24];
    const kind = shape & 255;
    const pc = code[slot + Slot.Address] >>> 0;
    const fallThrough = pc + ((shape >> 8) & 255) / 2;
    const taken = kind >= Kind.Branch && data[age] !== Retired.NotTaken;
    const rfuop = kind === Kind.Rfu ? rfuops[code[slot + Slot.Immediate]] : undefined;
    yield {
      age,
      pc,
      fetchedAt: origins ? origins[slot / Slot.Words] >>> 0 : pc,
      kind,
      rd: rd === Retired.NoRegister ? 0 : rd,
      sources: rfuop?.sources ?? [rs1, rs2, kind === Kind.FloatFused ? code[slot + Slot.Immediate] >> 8 : 0],
      rfuop,
      prefetched: kind === Kind.Prefetch ? rfuops[code[slot + Slot.Immediate]] : undefined,
      address: data[age] >>> 0,
      bytes: (shape >> 16) & 255,
      reads: kind === Kind.Load || kind === Kind.Atomic,
      writes: kind === Kind.Store || kind === Kind.Atomic,
      taken,
      fallThrough,
      next: taken ? code[data[age] + Slot.Address] >>> 0 : fallThrough,

      mispredicted: false,
      lookup: undefined,
      placement: undefined,
      decodedAt: Infinity,
      producers: [],
      issuedAt: Infinity,
      finished: undefined,
      written: false,
    };
  }
}
