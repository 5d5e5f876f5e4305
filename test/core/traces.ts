/** Traces of retired instructions, made without a guest, and the machines that time them. */
import { layersOf, resolveConfig } from '#src/experiment/config.js';
import { buildMachine } from '#src/experiment/machine.js';
import { BUILT_IN } from '#src/experiment/plugins.js';
import { Link, Retired, Slot } from '#src/isa/retired.js';
import { Kind } from '#src/isa/table.js';

export const CODE = 0x10000;
export const DATA = 0x400000;
export const TABLE = 0x800000;

const slotOf = (pc) => (pc - CODE + 2) * (Slot.Words / 2);
const inSlot = (register) => (register < 32 ? register : register - 32 + Retired.F0);
const isLink = (register) => register === 1 || register === 5;

/**
 * A step has a `kind`, and as it needs them `op`, `rd`, `rs1`, `rs2`, `rs3`, `address`, `bytes`, `id`, `length` and, if it is a taken
 * transfer, `target`. The first is at `CODE`, and each other where the one before leads.
 */
export function traceOf(steps) {
  let next = CODE;
  const pcs = steps.map(({ target, length = 4 }) => {
    const pc = next;
    next = target ?? pc + length;
    return pc;
  });
  const code = new Int32Array(slotOf(pcs.reduce((a, b) => Math.max(a, b), next) + 4));
  code[slotOf(next) + Slot.Address] = next;
  const data = new Int32Array(steps.length);
  steps.forEach((step, n) => {
    const { kind, op = 0, address = 0, bytes = 4, id = 0, length = 4, target } = step;
    const [rd, rs1, rs2, rs3] = [step.rd, step.rs1, step.rs2, step.rs3].map((register = 0) => inSlot(register));
    const pushes = kind >= Kind.Jump && isLink(rd);
    const pops = kind === Kind.IndirectJump && isLink(rs1) && rs1 !== rd;
    const link = (pushes ? Link.Push : 0) | (pops ? Link.Pop : 0);
    const slot = slotOf(pcs[n]);
    code[slot + Slot.Operands] = op | ((rd || Retired.NoRegister) << 8) | (rs1 << 16) | (rs2 << 24);
    code[slot + Slot.Immediate] = id | (rs3 << 8);
    code[slot + Slot.Address] = pcs[n];
    code[slot + Slot.Shape] = kind | ((length * (Slot.Words / 2)) << 8) | (bytes << 16) | (link << 24);
    if (kind < Kind.Branch) data[n] = address;
    else data[n] = target === undefined ? Retired.NotTaken : slotOf(target);
  });
  return { code, slots: Int32Array.from(pcs, slotOf), data, count: steps.length };
}

export const configOf = (set) => resolveConfig(layersOf({ set: { 'rfu.latencyModel': 'C', ...set } }));

/** Each of `rfuops` has its `sources`, `latency` and `rows`. */
export function machineOf(config, rfuops = [], observer = undefined, linkTimer = undefined) {
  const entries = rfuops.map(({ sources, latency, rows }) => ({
    graph: sources.map((value) => ({ op: 'input', args: [], value })),
    replaced: rows,
    criticalPath: latency,
    levels: 1,
    rows,
    origins: [CODE],
  }));
  return buildMachine(config, BUILT_IN, { rfuops: entries, tableAddress: TABLE }, { observer }, linkTimer);
}

export const stateOf = ({ core, hierarchy: { l1i, l1d, l2 }, reconfiguration }) => ({
  cycles: core.cycles,
  instructions: core.instructions,
  stack: [...core.stack],
  caches: [l1i, l1d, l2].map(({ accesses, misses }) => [accesses, misses]),
  branches: { ...core.branchCounts },
  calls: [...core.rfuCalls, ...reconfiguration.usage.lastCall],
  stalls: [...reconfiguration.stallCycles],
  prefetches: { ...reconfiguration.residents.prefetches },
});
