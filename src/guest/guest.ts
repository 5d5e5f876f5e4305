import { GuestError } from '../input/errors.js';
import { decode, likelyExtension } from '../isa/decode.js';
import { hex } from '../isa/disassemble.js';
import type { Elf } from '../isa/elf.js';
import { Reg } from '../isa/registers.js';
import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Op } from '../isa/table.js';
import { atomicResult } from './atomics.js';
import { Code, NO_CODE, slotsOf } from './code.js';
import { conventionsOf, isEmbedded, isSemihostingCall, PROGRAM_NAME } from './conventions.js';
import { Csrs } from './csrs.js';
import { Hart } from './hart.js';
import { Heat } from './heat.js';
import { loadProcess } from './loader.js';
import { Memory, MemoryFault, Permission } from './memory.js';
import type { Host } from './os/host.js';
import { Linux } from './os/linux.js';
import type { GuestOutput } from './os/output.js';
import type { Program } from './program.js';
import { rfuopsOf } from './rfuops.js';

export interface GuestOptions {
  readonly program: Program;
  readonly argv: readonly string[];
  readonly host: Host;
  readonly memoryMiB: number;
  readonly outputMiB: number;
  readonly maxInstructions?: number;
  readonly checkArray?: boolean;
  /** Turns the count of retired instructions into the guest's clock reading. By default they are equal. */
  readonly clock?: (instructions: number) => number;
  readonly stdout?: (bytes: Uint8Array) => void;
  readonly stderr?: (bytes: Uint8Array) => void;
}

const FLUSH_ICACHE_CALL = 259;
const REBUILD = 'build with `rfusim cc`, or with -march=rv32imac -mabi=ilp32';

/** One execution of a program, handed out a batch at a time. */
export class Guest {
  readonly code: Code;
  /** Instructions retired in the batches handed out so far. */
  instructions = 0;
  /** Whether the program has announced that it wrote code. */
  flushedCode = false;

  private readonly batch: Batch;
  private readonly memory: Memory;
  private readonly hart: Hart;
  private readonly linux: Linux;
  private readonly csrs: Csrs;
  /** The program as it was linked. */
  private readonly linked: Elf;
  private readonly heat: Heat;
  private reservation: number | undefined;
  private flushPending = false;
  private previousSlot = NO_CODE;

  constructor(private readonly options: GuestOptions) {
    const { program, argv, host, outputMiB, stdout, stderr } = options;
    const memory = (this.memory = new Memory(options.memoryMiB, 4 * slotsOf(program.elf).words));
    this.linked = program.original().elf;
    const conventions = conventionsOf(this.linked);
    const { stackPointer, freeRam, ...layout } = loadProcess(program.elf, conventions, memory, argv);
    this.csrs = new Csrs(conventions.isBareMetal, () => this.readClock());
    this.code = new Code(program.elf, memory);
    this.hart = new Hart(this.code, memory, rfuopsOf(program, options.checkArray ?? false));
    this.heat = new Heat(this.code.words.length);
    this.hart.x[Reg.Sp] = stackPointer;
    this.hart.slot = this.code.slotOf(program.elf.entry);
    this.linux = new Linux({
      host,
      memory,
      ...layout,
      constants: program.elf.segments.filter(({ writable }) => !writable),
      isNewlib: conventions.isNewlib,
      board: freeRam && { freeRam, words: [...(conventions.namesItself ? [] : [PROGRAM_NAME]), ...argv.slice(1)] },
      nanoseconds: () => this.readClock(),
      outputMiB,
      stdout,
      stderr,
    });
    this.batch = {
      code: this.code.words,
      origins: program.image && this.code.originsOf(program.image.origins),
      get slots() {
        return memory.slots;
      },
      get data() {
        return memory.data;
      },
      count: 0,
    };
  }

  /** Runs the program to its exit. */
  run(consume: (batch: Batch) => void): GuestOutput {
    try {
      while (this.linux.exitCode === undefined) consume(this.nextBatch());
    } catch (error) {
      this.linux.finish();
      throw error;
    }
    return this.linux.finish();
  }

  private nextBatch(): Batch {
    const { batch, hart } = this;
    const { maxInstructions = Infinity } = this.options;
    const limit = Math.min(Retired.BatchSize, maxInstructions - this.instructions) | 0;
    // A flush waits until here, because the consumer of the last batch still needed its slots.
    if (this.flushPending) this.flush();
    const hot = this.heat.sample(batch);
    if (hot !== undefined) hart.translate(hot, this.heat.targets);
    if (batch.count > 0) this.previousSlot = batch.slots[batch.count - 1];
    batch.count = 0;
    try {
      if (limit === 0)
        throw new GuestError(`stopped at the limit of ${maxInstructions} instructions; raise --max-instructions`);
      while (batch.count < limit && !this.flushPending && this.linux.exitCode === undefined) {
        hart.run(batch, limit);
        if (batch.count < limit) this.step();
      }
    } catch (error) {
      throw this.located(error);
    }
    this.instructions += batch.count;
    return batch;
  }

  private flush(): void {
    const { batch, hart } = this;
    const slots = this.code.flush();
    this.flushPending = false;
    if (slots.length === 0) return;
    for (const slot of slots) hart.learn(slot);
    hart.translate([]);
    this.heat.forget();
    batch.codeVersion = (batch.codeVersion ?? 0) + 1;
  }

  /** Deals with the instruction at which the hart stopped. */
  private step(): void {
    const { batch, hart } = this;
    const { x, slot } = hart;
    const operands = batch.code[slot + Slot.Operands];
    const op: Op = operands & 255;
    const rd = (operands >> 8) & 63;
    const rs1 = (operands >> 16) & 31;
    const imm = batch.code[slot + Slot.Immediate];

    if (op === Op.Illegal) {
      hart.slot = this.code.homeOf(slot);
      if (hart.slot === slot && !this.code.decode(slot)) throw this.undecodable(slot);
      hart.learn(slot);
      return;
    }
    if (op >= Op.Rfuop && op <= Op.PrefetchMore)
      throw new GuestError(`RFUOP ${imm} has no configuration in this file; make RFUOPs with \`rfusim compile\``);
    if (op === Op.Ebreak && !isSemihostingCall(this.linked, this.options.program.originOf(this.code.addressOf(slot))))
      throw new GuestError('the program hit a breakpoint (ebreak), as a trap does');
    if (op === Op.Ecall && x[Reg.A7] === 0 && isEmbedded(this.linked))
      throw new GuestError(`the system calls of RV32E are unsupported; ${REBUILD}`);
    if (op === Op.FenceI || (op === Op.Ecall && x[Reg.A7] === FLUSH_ICACHE_CALL))
      this.flushPending = this.flushedCode = true;

    if (op === Op.Ecall) this.linux.call(x);
    else if (op === Op.Ebreak) this.linux.semihost(x);
    else if (op >= Op.Lr) x[rd] = this.atomic(op, (batch.data[batch.count] = x[rs1]), x[operands >> 24]);
    else if (op >= Op.Csrrw) x[rd] = this.csrs.execute(op, imm, rs1, x[rs1]);
    batch.slots[batch.count++] = slot;
    hart.slot += (batch.code[slot + Slot.Shape] >> 8) & 255;
  }

  private atomic(op: Op, address: number, operand: number): number {
    if (address & 3) throw new GuestError(`atomic access to the misaligned address ${hex(address)}`);
    // Even one that goes on to write nothing faults as a store.
    if (op !== Op.Lr && !this.memory.allows(address, 4, Permission.Write))
      throw new MemoryFault(address >>> 0, 'store', this.memory.permissionAt(address));
    if (op === Op.Sc) {
      const held = this.reservation === address;
      this.reservation = undefined;
      if (held) this.memory.store(address, 4, operand);
      return held ? 0 : 1;
    }
    const old = this.memory.load(address, 4);
    if (op === Op.Lr) this.reservation = address;
    else this.memory.store(address, 4, atomicResult(op, old, operand));
    return old;
  }

  private readClock(): number {
    const instructions = this.instructions + this.batch.count;
    return this.options.clock?.(instructions) ?? instructions;
  }

  private undecodable(slot: number): GuestError {
    const { batch, code, hart } = this;
    if (slot === NO_CODE) {
      hart.slot = batch.count > 0 ? batch.slots[batch.count - 1] : this.previousSlot;
      const from = code.addressOf(hart.slot);
      const { op, imm } = decode(code.fetch(from) ?? 0);
      return new GuestError(
        `jump to ${hex(op === Op.Jalr ? hart.lastIndirectTarget : from + imm)}, which holds no code`,
      );
    }
    const word = code.fetch(code.addressOf(slot));
    if (word === undefined) return new GuestError('execution ran off the end of the code');
    const extension = likelyExtension(word);
    if (extension === undefined) return new GuestError(`illegal instruction ${hex(word)}`);
    return new GuestError(`unsupported ${extension} instruction ${hex(word)}; ${REBUILD}`);
  }

  /** Adds the file, the PC and the function to a guest's fault. */
  private located(error: unknown): unknown {
    let cause: string;
    if (error instanceof MemoryFault) {
      const what = error.access === 'load' ? 'load from' : 'store to';
      const state = error.permission & Permission.Read ? 'read-only' : error.permission ? 'protected' : 'unmapped';
      cause = `${what} ${state} address ${hex(error.address)}`;
    } else if (error instanceof GuestError) cause = error.message;
    else return error;
    const { program } = this.options;
    const pc = this.code.addressOf(this.hart.slot);
    const name = program.functionAt(pc);
    return new GuestError(
      `${program.elf.name}: at pc ${hex(program.originOf(pc))}${name ? ` in ${name}` : ''}: ${cause}`,
    );
  }
}
