/** Gives the new code its addresses and bytes, and each branch the shortest form that reaches. */
import { compressTransfer } from '../../isa/compressed.js';
import { encode, fits } from '../../isa/encode.js';
import { type Instruction, instruction, Kind, kindOf, Op } from '../../isa/table.js';
import type { Line } from '../analysis/listing.js';

/** A line of the new code. */
export interface Item extends Line {
  /** An original address. A branch or jump goes to its label if there is one, and else to the old code. */
  readonly target?: number;
  /** The target is in the old code, label or not. */
  readonly leaves?: boolean;
}

export interface Assembled {
  readonly address: number;
  readonly data: Uint8Array;
  /** By item. */
  readonly addresses: readonly number[];
  /** Each instruction's address, and the original one that it stands for. */
  readonly origins: readonly (readonly [number, number])[];
}

const OPPOSITE = new Map([
  [Op.Beq, Op.Bne],
  [Op.Bne, Op.Beq],
  [Op.Blt, Op.Bge],
  [Op.Bge, Op.Blt],
  [Op.Bltu, Op.Bgeu],
  [Op.Bgeu, Op.Bltu],
]);
/** A branch over a jump. */
const FAR_BRANCH_BYTES = 8;

export function opposite(branch: Op): Op {
  return OPPOSITE.get(branch) ?? Op.Illegal;
}

export function jump(imm: number, rd = 0): Instruction {
  return instruction(Op.Jal, rd, 0, 0, imm | 0);
}

/** Lays the items out from `address`. `labels` maps an original address to the index of its item. */
export function assemble(items: readonly Item[], labels: ReadonlyMap<number, number>, address: number): Assembled {
  const sizes: number[] = items.map((item) => item.instruction.bytes);
  let addresses: number[] = [];
  let end = address;
  const aimed = (index: number): Instruction => {
    const { instruction: original, target, leaves } = items[index];
    if (target === undefined) return original;
    const label = leaves ? undefined : labels.get(target);
    return { ...original, imm: ((label === undefined ? target : addresses[label]) - addresses[index]) | 0 };
  };

  // Sizes only grow, so this ends.
  for (let grew = true; grew;) {
    end = address;
    addresses = sizes.map((size) => (end += size) - size);
    grew = false;
    for (const [index, { target }] of items.entries()) {
      if (target === undefined) continue;
      const transfer = aimed(index);
      const far = kindOf(transfer) === Kind.Branch && !fits(transfer);
      const needed = far ? FAR_BRANCH_BYTES : compressTransfer(transfer) === undefined ? 4 : 2;
      grew ||= needed > sizes[index];
      sizes[index] = Math.max(sizes[index], needed);
    }
  }

  const data = Buffer.alloc(end - address);
  const origins: [number, number][] = [];
  for (const [index, item] of items.entries()) {
    const put = (bits: number, bytes: number, offset = 0): void => {
      data.writeUIntLE(bytes === 2 ? bits & 0xffff : bits >>> 0, addresses[index] + offset - address, bytes);
      origins.push([addresses[index] + offset, item.address]);
    };
    const current = aimed(index);
    if (item.target === undefined) put(item.bits ?? encode(current), sizes[index]);
    else if (sizes[index] === 2) put(compressTransfer(current) ?? 0, 2);
    else if (sizes[index] === 4) put(encode(current), 4);
    else {
      put(encode({ ...current, op: opposite(current.op), imm: FAR_BRANCH_BYTES }), 4);
      put(encode(jump(current.imm - 4)), 4, 4);
    }
  }
  return { address, data, addresses, origins };
}
