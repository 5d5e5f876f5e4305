/** Writes new instructions that stand for no particular old ones. */
import { splitConstant } from '../../isa/encode.js';
import { Reg } from '../../isa/registers.js';
import { instruction, Op } from '../../isa/table.js';
import type { Rfuop } from '../../rfu/image.js';
import type { Line } from '../analysis/listing.js';
import type { Call } from '../planning/plan.js';
import { identityOf } from '../planning/rfuop.js';
import { type Affine, affineRegister, offset, registersOf } from './affine.js';

export const INNER_PLACES = ['turn', 'done', 'undo', 'misaligned'] as const;

/** One turn of the original, which then comes back to the entry; the original loop; its exit; or a place within. */
export type Place = 'peel' | 'original' | 'exit' | (typeof INNER_PLACES)[number];

export interface PackedLine extends Line {
  /** The places that it is. */
  readonly marks: readonly Place[];
  readonly to?: Place;
  readonly call?: Pick<Call, 'rfuop' | 'identity'>;
}

export class Writer {
  readonly lines: PackedLine[] = [];
  private marks: Place[] = [];

  /** The lines are said to come from `address`. `spare` is a register that any call here may overwrite. */
  constructor(
    private readonly address: number,
    private readonly spare: number,
  ) {}

  /** Names the next line. */
  mark(place: Place): void {
    this.marks.push(place);
  }

  put(op: Op, rd: number, rs1: number, rs2: number, imm = 0, more: Partial<PackedLine> = {}): void {
    this.lines.push({
      address: this.address,
      instruction: instruction(op, rd, rs1, rs2, imm),
      marks: this.marks,
      ...more,
    });
    this.marks = [];
  }

  branch(op: Op, rs1: number, rs2: number, to: Place): void {
    this.put(op, 0, rs1, rs2, 0, { to });
  }

  jump(to: Place): void {
    this.put(Op.Jal, 0, 0, 0, 0, { to });
  }

  /** `copy` tells apart the configurations of equal RFUOPs. */
  call(rd: number, rfuop: Rfuop, copy: number): void {
    this.put(Op.Rfuop, rd, 0, 0, 0, { call: { rfuop, identity: `${identityOf(rfuop)};${copy}` } });
  }

  /** Gives a register that holds a value: one of its own if that is all of it, or else `into`. */
  value(value: Affine, into: number): number {
    const { factors, constant } = value;
    const registers = registersOf(value).sort(
      (a, b) => +(b === into) - +(a === into) || +(factors[b] === 1) - +(factors[a] === 1),
    );
    let sum: number = Reg.Zero;
    const add = (op: Op, register: number): void => {
      const isFirst = op === Op.Add && sum === Reg.Zero;
      if (!isFirst) this.put(op, into, sum, register);
      sum = isFirst ? register : into;
    };
    for (const register of registers) {
      const shift = Math.log2(Math.abs(factors[register]));
      const scaled = shift === 0 ? register : sum === Reg.Zero ? into : this.spare;
      if (shift > 0) this.put(Op.Slli, scaled, register, 0, shift);
      add(factors[register] < 0 ? Op.Sub : Op.Add, scaled);
    }
    const { upper, lower } = splitConstant(constant);
    if (upper !== 0) {
      const held = sum === Reg.Zero ? into : this.spare;
      this.put(Op.Lui, held, 0, 0, upper);
      add(Op.Add, held);
    }
    if (lower === 0) return sum;
    this.put(Op.Addi, into, sum, 0, lower);
    return into;
  }

  /** A load's or a store's base register and offset. */
  operand(address: Affine, into: number): [base: number, offset: number] {
    const own = splitConstant(address.constant).lower;
    return [this.value(offset(address, -own), into), own];
  }

  add(register: number, amount: number): void {
    this.value(offset(affineRegister(register), amount), register);
  }
}
