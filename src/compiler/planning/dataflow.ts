/** A unit in single-assignment form, with a select wherever the arms of a hammock disagree. */
import { Reg, registersIn } from '../../isa/registers.js';
import { type Hammock, isHammock, isMappable, type Step } from '../analysis/hammocks.js';
import type { Line } from '../analysis/listing.js';
import type { Unit } from './units.js';

export interface Value {
  /** Its place in program order. The first 32 are the registers as the unit finds them. */
  readonly position: number;
  readonly kind: 'input' | 'mappable' | 'select' | 'opaque';
  /** The instruction; for a select, the branch. */
  readonly line: Line | undefined;
  /** rs1 and rs2; for a select, then the results if the branch is taken and if it is not. */
  readonly args: readonly Value[];
  /** The register that the original code put it in. */
  readonly home: number;
  /** The outermost hammock that it comes from. */
  readonly hammock: Hammock | undefined;
  /** Computed inside an arm, so the original code did not always compute it. */
  readonly conditional: boolean;
}

export interface Dataflow {
  readonly inputs: readonly Value[];
  /** What must be computed, in program order. */
  readonly values: readonly Value[];
  /** Each must end in its home. */
  readonly outputs: ReadonlySet<Value>;
  readonly users: ReadonlyMap<Value, readonly Value[]>;
}

const xOnly = (register: number): number => (register < Reg.F0 ? register : Reg.Zero);

export function dataflowOf({ steps, liveOut }: Unit): Dataflow {
  const all: Value[] = [];
  const known = new Map<string, Value>();
  const create = (fields: Omit<Value, 'position'>): Value => {
    // An arm that two paths share gives the same value on both, if its operands are the same.
    const { line, home, args } = fields;
    const key = `${line?.address} ${line?.instruction.op} ${home} ${args.map(({ position }) => position).join()}`;
    const value = known.get(key) ?? { ...fields, position: all.length };
    if (value.position === all.length) all.push(value);
    known.set(key, value);
    return value;
  };

  const run = (path: readonly Step[], registers: Value[], outer: Hammock | undefined): Value[] => {
    const conditional = outer !== undefined;
    for (const step of path) {
      const line = isHammock(step) ? step.branch : step;
      // Instructions on the f registers are opaque, and so keep their order.
      const [rd, rs1, rs2] = (['rd', 'rs1', 'rs2'] as const).map((field) => xOnly(line.instruction[field]));
      const args = [registers[rs1], registers[rs2]];
      if (!isHammock(step)) {
        const kind = isMappable(step) ? 'mappable' : 'opaque';
        const value = create({ kind, line, args, home: rd, hammock: outer, conditional });
        if (rd !== Reg.Zero) registers[rd] = value;
        continue;
      }
      const hammock = outer ?? step;
      const [taken, notTaken] = [step.taken, step.notTaken].map((arm) => run(arm, [...registers], hammock));
      taken.forEach((value, home) => {
        const choices = [...args, value, notTaken[home]];
        registers[home] =
          value === notTaken[home]
            ? value
            : create({ kind: 'select', line, args: choices, home, hammock, conditional });
      });
    }
    return registers;
  };

  const inputs = Array.from({ length: Reg.Count }, (_, home) =>
    create({ kind: 'input', line: undefined, args: [], home, hammock: undefined, conditional: false }),
  );
  const final = run(steps, [...inputs], undefined);
  const outputs = new Set(registersIn(liveOut).map((register) => final[register]));

  const users = new Map<Value, Value[]>();
  const values: Value[] = [];
  for (const value of all.slice(Reg.Count).reverse()) {
    // Dead code outside hammocks stays: a speed-up from dropping it would not be the RFU's.
    if (value.hammock !== undefined && !outputs.has(value) && !users.has(value)) continue;
    values.push(value);
    for (const arg of new Set(value.args)) users.set(arg, [...(users.get(arg) ?? []), value]);
  }
  return { inputs, values: values.reverse(), outputs, users };
}
