/** A block's instructions in a form that can run at another address. */
import { type Elf, wordAt } from '../../isa/elf.js';
import { splitConstant, fits } from '../../isa/encode.js';
import { isLink, Reg, type RegisterSet } from '../../isa/registers.js';
import { type Instruction, instruction, Kind, kindOf, Op } from '../../isa/table.js';
import { type Block, instructionsIn, readsOf, writesOf } from '../flow.js';
import type { Site } from '../linking/site.js';
import type { Liveness } from './liveness.js';
import { unwinds } from './routines.js';

/** An instruction that means the same at any address, unless it has a target. */
export interface Line {
  /** Where it stood. */
  readonly address: number;
  readonly instruction: Instruction;
  /** Its original encoding, while that still holds. */
  readonly bits?: number;
}

/** A block as it can be moved. */
export interface Listing {
  readonly body: readonly Line[];
  /** What ends it. Undefined if nothing does, or if it is `pinned`. */
  readonly ending: Line | undefined;
  /** The last instruction must run at its old address, so the copy jumps there. */
  readonly pinned: boolean;
  /** Live after the body. */
  readonly live: RegisterSet;
}

export class Listings {
  private readonly known = new Map<Block, Listing>();
  private readonly keepsReturnAddresses: boolean;

  constructor(
    private readonly elf: Elf,
    private readonly liveness: Liveness,
    private readonly site: Pick<Site, 'reaches'>,
  ) {
    this.keepsReturnAddresses = unwinds(elf);
  }

  of(block: Block): Listing {
    const listing = this.known.get(block) ?? this.list(block);
    this.known.set(block, listing);
    return listing;
  }

  private list(block: Block): Listing {
    const lines = instructionsIn(this.elf, block.address, block.end).map((line): Line => ({
      ...line,
      bits: wordAt(this.elf, line.address),
    }));
    let ending = block.exit === 'fall' ? undefined : lines.pop();
    const pinned = ending !== undefined && this.mustStay(block, ending.instruction);
    let live = this.liveness.after(block);
    if (ending !== undefined) {
      if (!pinned && ending.instruction.op === Op.Jalr && block.target !== undefined) {
        ending = { address: ending.address, instruction: instruction(Op.Jal, ending.instruction.rd, 0, 0, 0) };
      }
      live = (live & ~writesOf(ending.instruction)) | readsOf(ending.instruction);
    }
    return { body: withoutAuipc(lines, live), ending: pinned ? undefined : ending, pinned, live };
  }

  private mustStay({ exit, target, end }: Block, { rd }: Instruction): boolean {
    if (exit === 'stop' || (target !== undefined && !this.site.reaches(target))) return true;
    // An odd link register, or a call to the next instruction, is a way to read the PC.
    if (exit === 'call' && (!isLink(rd) || target === end)) return true;
    return exit === 'call' && this.keepsReturnAddresses && this.liveness.mayUnwind(target);
  }
}

/** Each `auipc` becomes a `lui`. Its low bits go into its users' offsets if they can, and else into an `addi`. */
function withoutAuipc(body: readonly Line[], live: RegisterSet): Line[] {
  const lines = [...body];
  for (let i = 0; i < lines.length; i++) {
    const { address } = lines[i];
    const { op, rd, imm } = lines[i].instruction;
    if (op !== Op.Auipc || rd === Reg.Zero) continue;
    const value = (address + imm) | 0;
    const users = usersOf(lines, i, live);
    const { upper } = splitConstant(value + (users?.length ? lines[users[0]].instruction.imm : 0));
    const moved = users?.map((user): Line => {
      const old = lines[user].instruction;
      return { address: lines[user].address, instruction: { ...old, imm: (old.imm + value - upper) | 0, bytes: 4 } };
    });
    if (users !== undefined && moved?.every((line) => fits(line.instruction))) {
      lines[i] = { address, instruction: instruction(Op.Lui, rd, 0, 0, upper) };
      users.forEach((user, n) => (lines[user] = moved[n]));
    } else {
      const exact = splitConstant(value);
      const pair = [instruction(Op.Lui, rd, 0, 0, exact.upper), instruction(Op.Addi, rd, rd, 0, exact.lower)];
      lines.splice(i, 1, ...pair.map((part) => ({ address, instruction: part })));
    }
  }
  return lines;
}

/** The lines that read line `i`'s result, if all are here and take it only as the base of an offset. */
function usersOf(lines: readonly Line[], i: number, live: RegisterSet): number[] | undefined {
  const { rd } = lines[i].instruction;
  const users: number[] = [];
  for (let n = i + 1; n < lines.length; n++) {
    const next = lines[n].instruction;
    const kind = kindOf(next);
    const hasOffset = next.op === Op.Addi || (kind === Kind.Load && next.op !== Op.Lr) || kind === Kind.Store;
    if (next.rs2 === rd || (next.rs1 === rd && !hasOffset)) return undefined;
    if (next.rs1 === rd) users.push(n);
    if (next.rd === rd) return users;
  }
  return live & (1 << rd) ? undefined : users;
}
