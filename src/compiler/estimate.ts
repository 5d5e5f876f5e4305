/** A quick model of the pipeline, with perfect caches, that times excerpts of the profile under a set of plans. */
import type { Elf } from '../isa/elf.js';
import { Reg, registersIn } from '../isa/registers.js';
import { type Instruction, Kind, kindOf } from '../isa/table.js';
import { inputsOf } from '../rfu/graph.js';
import type { Rfuop } from '../rfu/image.js';
import { isHammock } from './analysis/hammocks.js';
import { instructionAt, readsOf } from './flow.js';
import type { Plan, PlannedLine } from './planning/plan.js';
import { MISPREDICTED, sampledAddress } from './profile.js';

/** What the cost model knows of the machine. */
export interface Target {
  readonly isInOrder: boolean;
  readonly width: number;
  readonly window: number;
  readonly redirectCycles: number;
  readonly memoryPorts: number;
  readonly aluCycles: number;
  readonly loadCycles: number;
  readonly multiplyCycles: number;
  readonly divideCycles: number;
  /** By `Kind`, and zero for those that use no floating-point unit. */
  readonly floatCycles: ArrayLike<number>;
  readonly rfuEntries: number;
  readonly rfuWidth: number;
  readonly latencyOf: (rfuop: Rfuop) => number;
  readonly cacheRows: number;
  /** The time to load a configuration for the first time, while the configuration cache has it, and after that. */
  readonly configurationCycles: (rows: number, source: 'cold' | 'near' | 'far') => number;
}

interface Operation {
  readonly kind: Kind;
  readonly sources: readonly number[];
  readonly destination: number;
  readonly latency: number;
  readonly bytes: number;
  /** Names an RFUOP's configuration. */
  readonly identity?: string;
  /** The original instruction that follows it, once that has been looked up. */
  next?: Operation;
}

interface Replacement {
  readonly operations: readonly Operation[];
  /** The original instructions that they stand for. */
  readonly covered: ReadonlySet<number>;
}

export class Estimator {
  private readonly originals = new Map<number, Operation>();
  private readonly replacements = new WeakMap<Plan, Replacement>();
  private readonly pipeline: Pipeline;

  constructor(
    private readonly elf: Elf,
    private readonly target: Target,
  ) {
    this.pipeline = new Pipeline(target);
  }

  /** `plans` are those with RFUOPs, by the address of their head. */
  cycles(excerpt: Uint32Array, plans: ReadonlyMap<number, Plan>): number {
    const { pipeline } = this;
    pipeline.reset();
    const addressAt = (index: number): number => (index < excerpt.length ? sampledAddress(excerpt[index]) : 0);
    let expected: Operation | undefined;
    for (let i = 0; i < excerpt.length;) {
      const address = addressAt(i);
      const plan = plans.get(address);
      if (plan === undefined) {
        const operation: Operation = expected ?? this.original(address);
        const done = pipeline.run(operation);
        const next = addressAt(i + 1);
        expected = next === address + operation.bytes ? (operation.next ??= this.original(next)) : undefined;
        if (excerpt[i++] & MISPREDICTED) pipeline.redirect(done);
        else if (expected === undefined) pipeline.endFetch();
        continue;
      }
      const { operations, covered } = this.replacement(plan);
      const head = i;
      do i++;
      while (addressAt(i) !== address && covered.has(addressAt(i)));
      // The excerpt ends inside the unit. To time all of it against a part of the original would be unfair.
      if (i === excerpt.length) return pipeline.cycles + (i - head) / this.target.width;
      for (const operation of operations) pipeline.run(operation);
      expected = undefined;
    }
    return pipeline.cycles;
  }

  private original(address: number): Operation {
    const operation = this.originals.get(address) ?? this.operationOf(instructionAt(this.elf, address));
    this.originals.set(address, operation);
    return operation;
  }

  private replacement(plan: Plan): Replacement {
    const known = this.replacements.get(plan);
    if (known !== undefined) return known;
    const { blocks, exit, steps } = plan.unit;
    const covered = new Set<number>();
    for (const { address, end } of blocks) for (let at = address; at < end; at += 2) covered.add(at);
    // A copy of a join's code is timed as it stands, in place of whatever the unit leaves to the join.
    for (const [block, { twin, from }] of steps.filter(isHammock).flatMap(({ tails }) => [...tails])) {
      const start = !blocks.has(twin) ? from : twin === exit ? block.last : block.end;
      for (let at = start; at < block.end; at += 2) covered.delete(at);
    }
    if (typeof exit !== 'number') covered.delete(exit.last);
    const replacement = { operations: plan.lines.map((line) => this.plannedOperation(line)), covered };
    this.replacements.set(plan, replacement);
    return replacement;
  }

  private plannedOperation({ instruction, call }: PlannedLine): Operation {
    const operation = this.operationOf(instruction);
    if (call === undefined) return operation;
    const { rfuop, identity } = call;
    return { ...operation, sources: inputsOf(rfuop.graph), latency: this.target.latencyOf(rfuop), identity };
  }

  private operationOf(instruction: Instruction): Operation {
    const { aluCycles, loadCycles, multiplyCycles, divideCycles, floatCycles } = this.target;
    const kind = kindOf(instruction);
    const slow = kind === Kind.Multiply ? multiplyCycles : kind === Kind.Divide ? divideCycles : aluCycles;
    const latency = kind === Kind.Load || kind === Kind.Atomic ? loadCycles : floatCycles[kind] || slow;
    const { rd: destination, rs1, rs2, rs3 = 0, bytes } = instruction;
    return {
      kind,
      sources: [...registersIn(readsOf(instruction)), ...[rs1, rs2, rs3].filter((source) => source >= Reg.F0)],
      destination,
      latency,
      bytes,
      identity: undefined,
      next: undefined,
    };
  }
}

/** Times are fractions of a cycle, so that a width is a rate and needs no table. */
class Pipeline {
  cycles = 0;
  private fetch = 0;
  private memoryFree = 0;
  private rfuFree = 0;
  private dividerFree = 0;
  private readonly ready = new Float64Array(Reg.F0 + Reg.Count);
  /** Rings, whose entry at the present position is the oldest. */
  private readonly commits: Float64Array;
  private readonly rfuCommits: Float64Array;
  private position = 0;
  private rfuPosition = 0;
  private readonly busyUntil = new Map<string, number>();

  constructor(private readonly target: Target) {
    this.commits = new Float64Array(target.window);
    this.rfuCommits = new Float64Array(target.rfuEntries);
  }

  reset(): void {
    this.cycles = this.fetch = this.memoryFree = this.rfuFree = this.dividerFree = 0;
    for (const times of [this.ready, this.commits, this.rfuCommits]) times.fill(0);
    this.busyUntil.clear();
  }

  /** Returns when the result is ready. */
  run(operation: Operation): number {
    if (this.target.isInOrder) return this.runInOrder(operation);
    const { kind, sources, destination, latency, identity } = operation;
    const { target, commits, rfuCommits, ready } = this;
    const entryFree = identity === undefined ? 0 : rfuCommits[this.rfuPosition];
    const dispatch = Math.max(this.fetch, commits[this.position], entryFree);
    this.fetch = dispatch + 1 / target.width;
    let issue = dispatch + 1;
    if (kind >= Kind.Load && kind <= Kind.Atomic) {
      issue = this.memoryFree = Math.max(issue, this.memoryFree + 1 / target.memoryPorts);
    } else if (identity !== undefined) {
      this.rfuFree = Math.max(issue, this.rfuFree + 1 / target.rfuWidth);
      issue = Math.max(this.rfuFree, this.busyUntil.get(identity) ?? 0);
    } else if (kind === Kind.Divide) issue = Math.max(issue, this.dividerFree);
    for (const source of sources) issue = Math.max(issue, ready[source]);

    const done = (ready[destination] = issue + latency);
    commits[this.position] = this.cycles = Math.max(this.cycles + 1 / target.width, done + 1);
    this.position = (this.position + 1) % commits.length;
    if (kind === Kind.Divide) this.dividerFree = done;
    if (identity !== undefined) {
      this.busyUntil.set(identity, done);
      rfuCommits[this.rfuPosition] = this.cycles;
      this.rfuPosition = (this.rfuPosition + 1) % rfuCommits.length;
    }
    return done;
  }

  private runInOrder({ kind, sources, destination, latency }: Operation): number {
    const { ready } = this;
    const lead = kind === Kind.Rfu ? latency - 1 : 0;
    let issue = this.fetch;
    for (const source of sources) issue = Math.max(issue, ready[source] + lead);
    this.cycles = this.fetch = issue + (kind === Kind.Divide ? latency : 1);
    return (ready[destination] = issue + latency - lead);
  }

  endFetch(): void {
    this.fetch = Math.ceil(this.fetch - 1e-9);
  }

  redirect(resolved: number): void {
    const { isInOrder, redirectCycles } = this.target;
    this.fetch = (isInOrder ? this.fetch : Math.ceil(resolved) + 1) + redirectCycles;
  }
}
