/**
 * Orders a unit's cones and gives their results registers. An RFUOP reads its inputs later than the instructions that it
 * replaced, so whatever would overwrite one in between must wait, or go to another register.
 */
import { Reg, type RegisterSet, registersIn } from '../../isa/registers.js';
import type { Cone } from './cones.js';
import type { Dataflow, Value } from './dataflow.js';

export interface Placed {
  /** Undefined for a move that brings an output home. */
  readonly cone: Cone | undefined;
  readonly value: Value;
  readonly destination: number;
  /** The registers of the cone's leaves, in their order. */
  readonly sources: readonly number[];
}

/** The cones that were left when no register was. */
interface Deadlock {
  readonly waiting: readonly Cone[];
}

export function schedule(dataflow: Dataflow, cones: readonly Cone[], scratch: RegisterSet): Placed[] | Deadlock {
  return new Schedule(dataflow, cones, scratch).run();
}

class Schedule {
  private readonly placed: Placed[] = [];
  private readonly waiting: Cone[];
  /** By register. */
  private readonly held: Value[];
  /** The waiting cones that read each value, in program order. */
  private readonly readers = new Map<Value, Cone[]>();
  /** By register, the output that is not in it yet. */
  private readonly due = new Map<number, Value>();
  private readonly outputs: ReadonlySet<Value>;
  private readonly scratch: readonly number[];

  constructor({ inputs, outputs }: Dataflow, cones: readonly Cone[], scratch: RegisterSet) {
    this.waiting = [...cones];
    this.held = [...inputs];
    this.outputs = outputs;
    this.scratch = registersIn(scratch);
    for (const output of outputs) if (output.kind !== 'input') this.due.set(output.home, output);
    for (const cone of cones) for (const leaf of cone.leaves) this.readers.set(leaf, [...this.readersOf(leaf), cone]);
  }

  run(): Placed[] | Deadlock {
    while (this.waiting.length > 0 || this.due.size > 0) {
      const progressed =
        this.moveHome() ||
        this.placeFirst((cone) => this.lastingRegister(cone)) ||
        this.placeFirst((cone) => this.scratch.find((register) => this.isFree(register, cone)));
      if (!progressed) return { waiting: this.waiting };
    }
    return this.placed;
  }

  /** Places the earliest cone that has its operands and gets a register. Opaque instructions keep their order. */
  private placeFirst(registerFor: (cone: Cone) => number | undefined): boolean {
    let opaqueWaits = false;
    for (const [index, cone] of this.waiting.entries()) {
      const { root, leaves } = cone;
      if (root.kind === 'opaque' && opaqueWaits) continue;
      opaqueWaits ||= root.kind === 'opaque';
      if (!leaves.every((leaf) => this.held.includes(leaf))) continue;
      const destination = root.home === Reg.Zero ? Reg.Zero : registerFor(cone);
      if (destination === undefined) continue;
      this.waiting.splice(index, 1);
      for (const leaf of leaves)
        this.readers.set(
          leaf,
          this.readersOf(leaf).filter((reader) => reader !== cone),
        );
      this.place({ cone, value: root, destination, sources: leaves.map((leaf) => this.held.indexOf(leaf)) });
      return true;
    }
    return false;
  }

  private moveHome(): boolean {
    for (const [home, value] of this.due) {
      const from = this.held.indexOf(value);
      if (from < 0 || !this.isFree(home, undefined)) continue;
      this.place({ cone: undefined, value, destination: home, sources: [from] });
      // The copy that is left behind must not keep its register. Nothing reads x0's value from another.
      this.held[from] = this.held[Reg.Zero];
      return true;
    }
    return false;
  }

  private place(placed: Placed): void {
    const { value, destination } = placed;
    this.placed.push(placed);
    if (destination !== Reg.Zero) this.held[destination] = value;
    if (this.due.get(destination) === value) this.due.delete(destination);
  }

  /** An output's home; for a temporary, a register that no output needs before the temporary's last use. */
  private lastingRegister(cone: Cone): number | undefined {
    const { root } = cone;
    if (this.outputs.has(root)) return this.isFree(root.home, cone) ? root.home : undefined;
    const lastUse = this.readersOf(root).at(-1)?.root.position ?? 0;
    return [root.home, ...this.scratch].find(
      (register) => this.isFree(register, cone) && (this.due.get(register)?.position ?? Infinity) >= lastUse,
    );
  }

  private isFree(register: number, writer: Cone | undefined): boolean {
    const value = this.held[register];
    return !this.outputs.has(value) && this.readersOf(value).every((reader) => reader === writer);
  }

  private readersOf(value: Value): readonly Cone[] {
    return this.readers.get(value) ?? [];
  }
}
