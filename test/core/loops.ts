/** Loops whose timing can be worked out by hand. */
import { CAUSES } from '#src/core/cycle-stack.js';
import { Kind } from '#src/isa/table.js';
import { CODE, configOf, DATA, machineOf, traceOf } from './traces.js';

export const times = (count, stepAt) => Array.from({ length: count }, (_, i) => stepAt(i));
export const alu = (rd = 6, rs1 = 0) => ({ kind: Kind.Alu, rd, rs1 });
export const multiply = (rd = 6, rs1 = 0) => ({ kind: Kind.Multiply, rd, rs1 });
export const divide = (rd = 6, rs1 = 0) => ({ kind: Kind.Divide, rd, rs1 });
export const load = (offset, rd = 6, rs1 = 0) => ({ kind: Kind.Load, address: DATA + offset, rd, rs1 });
export const store = (offset, rs1 = 0, rs2 = 0) => ({ kind: Kind.Store, address: DATA + offset, rs1, rs2 });
export const rfuop = (id, rd = 6) => ({ kind: Kind.Rfu, id, rd });

/** The machine after `steps`, with its cycles and the causes that have any. Directions are predicted perfectly. */
export function time(steps, settings = {}, rfuops = [], observer = undefined) {
  const machine = machineOf(configOf({ 'core.predictor.kind': 'perfect', ...settings }), rfuops, observer);
  machine.core.consume(traceOf(steps), 0, steps.length);
  return { ...machine, cycles: machine.core.cycles, stack: named(machine.core.stack) };
}

/** `body` is a list of steps, or makes one from the number of the turn. A taken branch closes each turn. */
export function looped(body, turns) {
  const turn = (i) => [...(Array.isArray(body) ? body : body(i)), { kind: Kind.Branch, target: CODE }];
  return times(turns, turn).flat();
}

/** The cycles of one turn of a loop that has settled, and their causes. */
export function turnOf(body, settings = {}, { rfuops = [], turns = 240 } = {}) {
  const [short, long] = [turns, 2 * turns].map((count) => time(looped(body, count), settings, rfuops).core);
  return {
    cycles: (long.cycles - short.cycles) / turns,
    stack: named(long.stack.map((cycles, cause) => (cycles - short.stack[cause]) / turns)),
  };
}

function named(stack) {
  return Object.fromEntries(CAUSES.map((name, cause) => [name, stack[cause]]).filter(([, cycles]) => cycles !== 0));
}
