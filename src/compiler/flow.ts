/** The control-flow graph of a whole executable. */
import { decode } from '../isa/decode.js';
import { contains, type Elf, type Range, wordAt } from '../isa/elf.js';
import { isLink, Reg, type RegisterSet, registerSet } from '../isa/registers.js';
import { type Instruction, Kind, kindOf, Op } from '../isa/table.js';

/** How a block ends. With `fall` it has no last instruction of its own; `stop` is one that we cannot decode. */
type Exit = 'fall' | 'branch' | 'jump' | 'call' | 'return' | 'indirect' | 'system' | 'stop';

export interface Block {
  readonly address: number;
  /** Where the instruction that ends it stands, or `end` if none does. */
  readonly last: number;
  readonly end: number;
  readonly length: number;
  readonly exit: Exit;
  /** Of a branch, a jump or a call, if it is known. */
  readonly target: number | undefined;
  /** The register that a return goes through. */
  readonly link: number;
  /** The registers that it reads before it writes them. */
  readonly reads: RegisterSet;
  readonly writes: RegisterSet;
  /** Every block that goes, calls or returns to it directly. */
  readonly predecessors: Block[];
}

export interface Flow {
  /** In order of address. Data that decodes gives blocks too, which may overlap real ones. */
  readonly blocks: ReadonlyMap<number, Block>;
  /** Where a function's symbol starts or ends. */
  readonly functionEdges: ReadonlySet<number>;
  readonly hasFenceI: boolean;
}

/** Longer blocks are cut, since the work on a block grows faster than its length. */
export const MAX_BLOCK_LENGTH = 192;
export const ARGUMENTS = registerSet([10, 11, 12, 13, 14, 15, 16, 17]);

export function instructionAt(elf: Elf, address: number): Instruction {
  return decode(wordAt(elf, address));
}

/** Those that start from `address` up to `end`. */
export function instructionsIn(
  elf: Elf,
  address: number,
  end: number,
): { address: number; instruction: Instruction }[] {
  const found = [];
  for (let at = address; at < end; at += found[found.length - 1].instruction.bytes)
    found.push({ address: at, instruction: instructionAt(elf, at) });
  return found;
}

export function readsOf({ op, rs1, rs2 }: Instruction): RegisterSet {
  return op === Op.Ecall ? ARGUMENTS : registerSet([rs1, rs2]);
}

export function writesOf({ op, rd }: Instruction): RegisterSet {
  return registerSet([op === Op.Ecall ? Reg.A0 : rd]);
}

/** What any of the blocks reads before it writes it, and what any writes. */
export function accessesOf(blocks: Iterable<Block>): Pick<Block, 'reads' | 'writes'> {
  let [reads, writes] = [0, 0];
  for (const block of blocks) [reads, writes] = [reads | block.reads, writes | block.writes];
  return { reads, writes };
}

/** The function that a block ends by calling, if that is known. */
export function calleeOf({ exit, target }: Block): number | undefined {
  return exit === 'call' ? target : undefined;
}

/** Where control goes next within the same call frame. */
export function successorsOf({ exit, target, end }: Block): number[] {
  const jumps = (exit === 'branch' || exit === 'jump') && target !== undefined ? [target] : [];
  return exit === 'fall' || exit === 'branch' || exit === 'call' || exit === 'system' ? [...jumps, end] : jumps;
}

/** Sweeps all code, so that what the profile missed is known too. `entries` must start blocks; `executed` is code. */
export function recoverFlow(elf: Elf, entries: Iterable<number>, executed: Iterable<number>): Flow {
  const code = elf.segments.filter((s) => s.executable).map(({ address, data }) => ({ address, size: data.length }));
  const sections = elf.sections.filter(({ executable }) => executable);
  const swept: readonly Range[] = sections.length > 0 ? sections : code;
  const isCode = (address: number): boolean => address % 2 === 0 && code.some((range) => contains(range, address));
  const isSwept = (address: number): boolean => isCode(address) && swept.some((range) => contains(range, address));
  const starts = new Set<number>();
  const seen = new Set<number>();
  let hasFenceI = false;

  const explore = (root: number): void => {
    for (const pending = [root]; pending.length > 0;) {
      let address = pending.pop() ?? root;
      if (isCode(address)) starts.add(address);
      let previous: Instruction | undefined;
      for (let length = 1; isCode(address); length++) {
        if (seen.has(address)) {
          starts.add(address);
          break;
        }
        seen.add(address);
        const current = instructionAt(elf, address);
        const { exit, target } = transferOf(current, address, previous);
        hasFenceI ||= current.op === Op.FenceI;
        address += current.op === Op.Illegal ? 2 : current.bytes;
        previous = current;
        if (exit === 'fall' && length < MAX_BLOCK_LENGTH) continue;
        const goesOn = exit !== 'jump' && exit !== 'return' && exit !== 'indirect' && exit !== 'stop';
        // Padding needs no blocks.
        while (!goesOn && isSwept(address) && (wordAt(elf, address) & 0xffff) === 0) address += 2;
        if (goesOn || isSwept(address)) pending.push(address);
        if (target !== undefined) pending.push(target);
        break;
      }
    }
  };
  const functions = elf.symbols.filter(({ isFunction }) => isFunction);
  for (const root of [elf.entry, ...entries, ...[...functions, ...swept].map(({ address }) => address)]) explore(root);
  for (const address of executed) if (!seen.has(address)) explore(address);

  const isBoundary = (address: number): boolean => starts.has(address) || !isCode(address);
  const blocks = new Map([...starts].sort((a, b) => a - b).map((start) => [start, blockAt(elf, start, isBoundary)]));
  for (const block of blocks.values()) {
    for (const next of successorsOf(block).concat(calleeOf(block) ?? [])) blocks.get(next)?.predecessors.push(block);
  }
  const functionEdges = new Set(functions.flatMap(({ address, size }) => [address, address + size]));
  return { blocks, functionEdges, hasFenceI };
}

function blockAt(elf: Elf, address: number, isBoundary: (address: number) => boolean): Block {
  let [end, reads, writes] = [address, 0, 0];
  let previous: Instruction | undefined;
  for (let length = 1; ; length++) {
    const current = instructionAt(elf, end);
    const { exit, target } = transferOf(current, end, previous);
    reads |= readsOf(current) & ~writes;
    writes |= writesOf(current);
    end += current.bytes;
    previous = current;
    if (exit === 'fall' && !isBoundary(end)) continue;
    const last = exit === 'fall' ? end : end - current.bytes;
    return { address, last, end, length, exit, target, link: current.rs1, reads, writes, predecessors: [] };
  }
}

function transferOf(current: Instruction, address: number, previous?: Instruction): { exit: Exit; target?: number } {
  const { op, rd, rs1, imm } = current;
  switch (kindOf(current)) {
    case Kind.Branch:
      return { exit: 'branch', target: (address + imm) >>> 0 };
    case Kind.Jump:
      return { exit: rd === Reg.Zero ? 'jump' : 'call', target: (address + imm) >>> 0 };
    case Kind.IndirectJump:
      // A call or tail call that the linker did not relax.
      if (previous?.op === Op.Auipc && previous.rd === rs1 && rs1 !== Reg.Zero) {
        return { exit: rd === Reg.Zero ? 'jump' : 'call', target: ((address - 4 + previous.imm + imm) & ~1) >>> 0 };
      }
      return { exit: rd !== Reg.Zero ? 'call' : isLink(rs1) && imm === 0 ? 'return' : 'indirect' };
    case Kind.System:
      return { exit: op === Op.Illegal || op === Op.Ebreak ? 'stop' : 'system' };
    case Kind.Rfu:
    case Kind.Prefetch:
      return { exit: 'stop' };
    default:
      return { exit: 'fall' };
  }
}
