import { GuestError } from '../input/errors.js';
import { hex } from '../isa/disassemble.js';
import { Op } from '../isa/table.js';

/** A bit for each of the letters I, M, A, F, D and C, as in `misa` and in Linux's AT_HWCAP. */
export const EXTENSION_BITS = 0x112d;

/** cycle, time and instret; their high words are 0x80 above. */
const COUNTERS = [0xc00, 0xc01, 0xc02];
/** mcycle and minstret, of which cycle and instret are the views 0x100 above. */
const MACHINE_COUNTERS = [0xb00, 0xb02];
const HIGH_WORD = 0x80;
/** The bits of a CSR's number that give the lowest mode that may use it. */
const PRIVILEGE = 0x300;
const MSTATUS = 0x300;
const MEPC = 0x341;
const FLOAT_STATE = 0x6000;
/** misa, mcountinhibit and mip ignore writes; the others are the identity of the hart. */
const CONSTANTS = new Map([
  [0x301, 0x40000000 | EXTENSION_BITS],
  ...[0x320, 0x344, 0xf11, 0xf12, 0xf13, 0xf14, 0xf15].map((csr) => [csr, 0] as const),
]);
/** satp, the set-up of traps, the handling of traps, and memory protection. Nothing acts on what they hold. */
const PLAIN_RANGES = [
  [0x180, 0x180],
  [0x300, 0x306],
  [0x30a, 0x30a],
  [0x310, 0x310],
  [0x31a, 0x31a],
  [0x340, 0x343],
  [0x3a0, 0x3ef],
];

/** The control and status registers, but for the floating-point ones, which the hart has. */
export class Csrs {
  private readonly values = new Map<number, number>();
  /** How far a write has set each counter from the clock. */
  private readonly offsets = new Map<number, bigint>();

  constructor(
    private readonly machineMode: boolean,
    private readonly readClock: () => number,
  ) {}

  /** Gives the old value. `field` is the instruction's rs1, and `register` what the register of that number holds. */
  execute(op: Op, csr: number, field: number, register: number): number {
    const base = csr & ~HIGH_WORD;
    const isCounter = COUNTERS.includes(base) || (this.machineMode && MACHINE_COUNTERS.includes(base));
    if (!isCounter) this.checkExists(csr);
    const replaces = op === Op.Csrrw || op === Op.Csrrwi;
    const writes = replaces || field !== 0;
    // The assembler's `unimp` is a write to `cycle`.
    if (writes && csr >> 10 === 3)
      throw new GuestError(`illegal instruction: a write to the read-only CSR ${hex(csr)}`);
    const operand = op >= Op.Csrrwi ? field : register;
    const sets = op === Op.Csrrs || op === Op.Csrrsi;
    const update = (old: number): number => (replaces ? operand : sets ? old | operand : old & ~operand);
    if (isCounter) return this.counter(csr, writes ? update : undefined);
    const old = CONSTANTS.get(csr) ?? this.values.get(csr) ?? 0;
    if (writes) this.values.set(csr, legalValue(csr, update(old)));
    return old;
  }

  private checkExists(csr: number): void {
    if (!this.machineMode && csr & PRIVILEGE) {
      throw new GuestError(
        `unsupported CSR ${hex(csr)}: only a semihosting program runs in machine mode; build with \`rfusim cc\``,
      );
    }
    if (!CONSTANTS.has(csr) && !PLAIN_RANGES.some(([first, last]) => csr >= first && csr <= last))
      throw new GuestError(`unsupported CSR ${hex(csr)}: the machine has no such register`);
  }

  private counter(csr: number, update: ((old: number) => number) | undefined): number {
    const [index, shift] = [csr & 3, csr & HIGH_WORD ? 32n : 0n];
    const offset = this.offsets.get(index) ?? 0n;
    const old = Number(BigInt.asIntN(32, (BigInt(Math.floor(this.readClock())) + offset) >> shift));
    // The write takes the place of its own instruction's count, so the next instruction reads what was written.
    if (update) this.offsets.set(index, offset - 1n + (BigInt((update(old) >>> 0) - (old >>> 0)) << shift));
    return old;
  }
}

/** mepc is even, and the top bit of mstatus says whether the floating-point state is dirty. */
function legalValue(csr: number, value: number): number {
  if (csr === MEPC) return value & ~1;
  if (csr !== MSTATUS) return value;
  return (value & FLOAT_STATE) === FLOAT_STATE ? value | (1 << 31) : value & ~(1 << 31);
}
