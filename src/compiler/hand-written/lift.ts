/** Runs a function on symbolic arguments. Loops unroll, and where paths meet again their values become selects. */
import { hex } from '../../isa/disassemble.js';
import type { Elf } from '../../isa/elf.js';
import { Reg } from '../../isa/registers.js';
import { DEFINITIONS, Floats, type Instruction, isBitManipulation, Kind, kindOf, Op } from '../../isa/table.js';
import { bitOperation } from '../bit-operations.js';
import { instructionAt } from '../flow.js';
import { NEGATED, OPERATORS } from '../terms.js';
import { load, STACK_TOP, store } from './memory.js';
import { multiplyOrDivide } from './multiply.js';
import { forked, joined, type Path } from './path.js';
import { binary, constant, input, isKnown, product, select, shiftBy, Unmappable, type Value } from './values.js';

export interface Lifted {
  readonly result: Value;
  /** Instructions on the longest way through it. */
  readonly length: number;
  /** Those that ran, the entry first. */
  readonly addresses: readonly number[];
  /** What it does to a1. A value that it never reads itself is most likely a result. */
  readonly second: 'kept' | 'written' | 'left unread';
}

/** The return address that it is given. No code is in the guard page. */
const CALLER = 2;
const MAX_STEPS = 200_000;
const MAX_CALL_DEPTH = 32;
/** No loop over the bits of a word decides more often. */
const MAX_OPEN_TURNS = 128;
const MAX_PATHS = 256;

// prettier-ignore
const SHIFTS = new Map<Op, 'shl' | 'shr' | 'sra'>([
  [Op.Sll, 'shl'], [Op.Slli, 'shl'], [Op.Srl, 'shr'], [Op.Srli, 'shr'], [Op.Sra, 'sra'], [Op.Srai, 'sra'],
]);

export function lift(elf: Elf, entry: number): Lifted {
  const registers = Array.from({ length: Reg.Count }, (_, register) => input(register));
  const second = registers[Reg.A1];
  [registers[Reg.Zero], registers[Reg.Ra], registers[Reg.Sp]] = [0, CALLER, STACK_TOP].map(constant);
  const lifter = new Lifter(elf);
  const end = lifter.call(
    { address: entry, registers, stack: new Map(), turns: [], length: 0, leavesSecond: false },
    CALLER,
    0,
  );
  return {
    result: end.registers[Reg.A0],
    length: end.length,
    addresses: [...lifter.addresses],
    second: end.registers[Reg.A1] === second ? 'kept' : end.leavesSecond ? 'left unread' : 'written',
  };
}

class Lifter {
  readonly addresses = new Set<number>();
  private readonly orders = new Map<number, Order>();
  private steps = 0;

  constructor(private readonly elf: Elf) {}

  /** Always moves the paths that are furthest behind, so that the others wait for them where they meet. */
  call(start: Path, back: number, depth: number): Path {
    if (depth > MAX_CALL_DEPTH) throw new Unmappable('calls itself, or calls too deep');
    const order = this.orders.get(start.address) ?? orderOf(this.elf, start.address);
    this.orders.set(start.address, order);
    const returned: Path[] = [];
    for (let waiting = [{ path: start, rank: 0 }]; waiting.length > 0;) {
      const rank = Math.min(...waiting.map((own) => own.rank));
      const { address } = waiting.filter((own) => own.rank === rank)[0].path;
      const due = waiting.filter((own) => own.rank === rank && own.path.address === address);
      waiting = waiting.filter((own) => !due.includes(own));
      for (const path of this.step(joined(due.map((own) => own.path)), depth)) {
        const next = order.ranks.get(path.address);
        if (path.address === back) returned.push(path);
        else if (next === undefined) returned.push(this.call(path, back, depth + 1));
        else
          waiting.push({
            path,
            rank: next > (order.ranks.get(address) ?? 0) ? next : (order.loopEnds.get(path.address) ?? next),
          });
        if (path.turns.length > MAX_OPEN_TURNS || waiting.length + returned.length > MAX_PATHS)
          throw new Unmappable(`has a loop whose count depends on its arguments, at ${hex(address)}`);
      }
    }
    return joined(returned);
  }

  private step(path: Path, depth: number): Path[] {
    const { address, registers } = path;
    if (++this.steps > MAX_STEPS) throw new Unmappable(`runs more than ${MAX_STEPS} instructions`);
    const instruction = instructionAt(this.elf, address);
    const { op, rd, rs1, rs2, imm, bytes } = instruction;
    const [a, b, next] = [registers[rs1], registers[rs2], address + bytes];
    const kind = kindOf(instruction);
    if (DEFINITIONS[op].floats !== Floats.None) throw new Unmappable(`uses floating point, at ${hex(address)}`);
    this.addresses.add(address);
    path.length++;
    if ([rd, rs1, rs2].includes(Reg.A1)) path.leavesSecond = rd === Reg.A1;
    path.address = next;
    if (kind === Kind.Branch) {
      const test = binary(OPERATORS.get(op) ?? 'eq', a, b);
      const after = (holds: boolean): number => (holds !== NEGATED.has(op) ? (address + imm) >>> 0 : next);
      const known = isKnown(test) ? test.value === 1 : undefined;
      if (known === undefined) return [true, false].map((holds) => forked(path, { test, holds }, after(holds)));
      path.address = after(known);
    } else if (kind >= Kind.Jump) {
      if (kind === Kind.IndirectJump && !isKnown(a))
        throw new Unmappable('jumps through a table or a pointer; for a switch, build with -fno-jump-tables');
      path.address = (kind === Kind.Jump ? address + imm : (a.value + imm) & ~1) >>> 0;
      if (rd === Reg.Zero) return [path];
      registers[rd] = constant(next);
      return [this.call(path, next, depth + 1)];
    } else if (kind === Kind.Store) store(path, binary('add', a, constant(imm)), DEFINITIONS[op].accessBytes, b);
    else {
      const result = this.resultOf(instruction, address, path);
      if (rd !== Reg.Zero) registers[rd] = result;
    }
    return [path];
  }

  private resultOf(instruction: Instruction, address: number, path: Path): Value {
    const { op, rs1, rs2, imm } = instruction;
    const kind = kindOf(instruction);
    const a = path.registers[rs1];
    const b =
      (op >= Op.Addi && op <= Op.Andi) || DEFINITIONS[op].format === 'shift' ? constant(imm) : path.registers[rs2];
    const [operator, direction] = [OPERATORS.get(op), SHIFTS.get(op)];
    if (op === Op.Lui || op === Op.Auipc) return constant(op === Op.Lui ? imm : address + imm);
    if (direction !== undefined) return shiftBy(direction, a, b);
    if (operator !== undefined) return binary(operator, a, b);
    if (isBitManipulation(op)) return bitOperation(op, a, b, { constant, binary, shift: shiftBy, select });
    if (op === Op.Mul) return product(a, b);
    if (op >= Op.Lb && op <= Op.Lhu)
      return load(this.elf, path, binary('add', a, constant(imm)), DEFINITIONS[op].accessBytes, op <= Op.Lh);
    if (kind !== Kind.Multiply && kind !== Kind.Divide)
      throw new Unmappable(
        `has ${op === Op.Illegal ? 'an unknown' : `a ${DEFINITIONS[op].name}`} instruction, at ${hex(address)}`,
      );
    if (!isKnown(a) || !isKnown(b)) throw new Unmappable('divides a variable, or takes the high word of its product');
    return constant(multiplyOrDivide(op, a.value, b.value));
  }
}

interface Order {
  /** By address, in reverse postorder. */
  readonly ranks: ReadonlyMap<number, number>;
  /** By the start of a loop, a rank just after its last jump back. A path waits there for the others of its turn. */
  readonly loopEnds: ReadonlyMap<number, number>;
}

function orderOf(elf: Elf, entry: number): Order {
  const successorsOf = (address: number): number[] => {
    const instruction = instructionAt(elf, address);
    const [kind, next, target] = [kindOf(instruction), address + instruction.bytes, (address + instruction.imm) >>> 0];
    if (kind === Kind.Branch) return [next, target];
    if (kind < Kind.Jump || instruction.rd !== Reg.Zero) return kind === Kind.System ? [] : [next];
    return kind === Kind.Jump ? [target] : [];
  };
  const seen = new Set([entry]);
  const postorder: number[] = [];
  for (const open = [{ address: entry, rest: successorsOf(entry) }]; open.length > 0;) {
    const next = open[open.length - 1].rest.pop();
    if (next === undefined) postorder.push(...open.splice(-1).map(({ address }) => address));
    else if (!seen.has(next)) open.push({ address: (seen.add(next), next), rest: successorsOf(next) });
  }
  const ranks = new Map(postorder.reverse().map((address, rank) => [address, rank]));
  const loopEnds = new Map<number, number>();
  for (const [address, rank] of ranks) {
    for (const next of successorsOf(address)) if ((ranks.get(next) ?? Infinity) <= rank) loopEnds.set(next, rank + 0.5);
  }
  return { ranks, loopEnds };
}
