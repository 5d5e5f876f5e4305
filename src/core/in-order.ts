import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Kind, Op } from '../isa/table.js';
import { Cause, CAUSES } from './cycle-stack.js';
import { floatLatencies } from './options.js';
import type { CoreParts, Processor, Tracer } from './processor.js';

/** Fetch and decode come before an instruction's issue, and memory and write-back after it. */
const STAGES_BEFORE = 2;
const STAGES_AFTER = 2;

/** The single-issue host of Hauck, Fry, Hosler and Kao, whose loaded RFUOPs compute all the time. See docs/machine.md. */
export class InOrderCore implements Processor {
  instructions = 0;
  readonly stack = new Float64Array(CAUSES.length);
  readonly rfuCalls: Float64Array;
  tracer: Tracer | undefined = undefined;

  /** The first cycle in which the next instruction could issue. */
  private next = STAGES_BEFORE;
  private redirectCycles = 0;
  /** By register: when its latest value can be used, and what a wait for it is charged to. */
  private readonly ready = new Float64Array(Retired.RegisterMask + 1);
  private readonly causes = new Uint8Array(Retired.RegisterMask + 1);
  private readonly floatLatencies: Int32Array;
  /** When every floating-point operation so far has raised its flags. */
  private floatsDone = 0;

  constructor(private readonly parts: CoreParts) {
    this.rfuCalls = new Float64Array(parts.rfuLatencies.length);
    this.floatLatencies = floatLatencies(parts.options);
  }

  get cycles(): number {
    return this.instructions === 0 ? 0 : this.next + STAGES_AFTER;
  }

  consume({ code, origins, slots, data }: Batch, from: number, to: number): void {
    const { options, hierarchy, branchUnit, reconfiguration } = this.parts;
    const { ready, causes, stack } = this;
    const { l1i, l1d } = hierarchy;
    if (this.instructions === 0 && to > from) stack[Cause.Other] += STAGES_BEFORE + STAGES_AFTER;
    for (let n = from; n < to; n++) {
      const slot = slots[n];
      const operands = code[slot + Slot.Operands];
      const address = code[slot + Slot.Address];
      const shape = code[slot + Slot.Shape];
      const kind: Kind = shape & 255;
      this.hold(this.next + this.redirectCycles, Cause.Branch);
      const fetch = this.next - STAGES_BEFORE;
      const origin = origins === undefined ? address : origins[slot >> 2];
      if (!l1i.isNewest(origin)) this.hold(this.next + hierarchy.fetch(origin, fetch), Cause.InstructionCache);
      const dispatch = this.next - 1;
      this.awaitRegister((operands >> 16) & Retired.RegisterMask);
      this.awaitRegister((operands >> 24) & Retired.RegisterMask);
      if (kind === Kind.Rfu) this.awaitRfuop(code[slot + Slot.Immediate], address);
      else if (kind === Kind.FloatFused) this.awaitRegister(code[slot + Slot.Immediate] >> 8);
      else if (kind === Kind.System) this.hold(this.floatsDone, Cause.Execution);

      const issue = this.next++;
      let done = issue + (kind === Kind.Rfu ? 1 : kind === Kind.Multiply ? options.multiplyCycles : options.aluCycles);
      this.redirectCycles = 0;
      if (kind >= Kind.Branch) {
        const after = slot + ((shape >> 8) & 255);
        const misses =
          kind === Kind.Branch
            ? branchUnit.missesBranch(address, after, data[n])
            : branchUnit.missesJump(address, after, data[n], shape >> 24);
        if (misses) this.redirectCycles = options.redirectCycles;
      } else if (kind >= Kind.Load && kind <= Kind.Atomic) {
        const hit = issue + 1 + l1d.hitCycles;
        const delay =
          kind === Kind.Store
            ? hierarchy.store(data[n], hit, issue)
            : hierarchy.load(data[n], hit, issue, kind === Kind.Atomic);
        this.hold(this.next + delay, Cause.DataCache);
        done = hit + delay;
      } else if (kind === Kind.Divide) this.hold((done = issue + options.divideCycles), Cause.Multiply);
      else if (kind >= Kind.FloatAdd && kind <= Kind.FloatRoot) {
        done = issue + this.floatLatencies[kind];
        this.floatsDone = Math.max(this.floatsDone, done);
        if (kind >= Kind.FloatDivide) this.hold(done, Cause.Execution);
      } else if (kind === Kind.Prefetch) {
        const op: Op = operands & 255;
        reconfiguration.prefetch(code[slot + Slot.Immediate], issue, op === Op.PrefetchMore, address);
      }
      ready[(operands >> 8) & Retired.RegisterMask] = done;
      causes[(operands >> 8) & Retired.RegisterMask] = kind === Kind.Multiply ? Cause.Multiply : Cause.Execution;
      this.tracer?.({
        address: address >>> 0,
        fetch,
        dispatch,
        issue,
        writeBack: done,
        commit: Math.max(done + 1, issue + STAGES_AFTER),
      });
    }
    stack[Cause.Commit] += to - from;
    l1i.accesses += to - from;
    this.instructions += to - from;
  }

  private hold(until: number, cause: Cause): void {
    if (until <= this.next) return;
    this.stack[cause] += until - this.next;
    this.next = until;
  }

  private awaitRegister(register: number): void {
    this.hold(this.ready[register], this.causes[register]);
  }

  /** It issues in the last cycle of its latency, which runs from its load or from the latest write to an input. */
  private awaitRfuop(id: number, address: number): void {
    const { reconfiguration, rfuOwners, rfuInputs, rfuLatencies } = this.parts;
    const module = rfuOwners[id];
    this.rfuCalls[id]++;
    const wait = reconfiguration.call(module, this.next);
    if (wait !== undefined) {
      reconfiguration.charge(wait, wait.end - this.next, address);
      this.hold(wait.end, Cause.Configuration);
    }
    let since = reconfiguration.port.readySince[module];
    for (let rest = rfuInputs[id]; rest !== 0; rest &= rest - 1) {
      const register = 31 - Math.clz32(rest & -rest);
      this.awaitRegister(register);
      since = Math.max(since, this.ready[register]);
    }
    this.hold(since + rfuLatencies[id] - 1, Cause.Rfu);
    reconfiguration.busyUntil[module] = this.next + 1;
  }
}
