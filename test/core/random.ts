/** Seeded machines and instruction streams. */
import seedrandom from 'seedrandom';
import { Kind, Op } from '#src/isa/table.js';
import { CODE, DATA, traceOf } from './traces.js';

const FLOAT_WEIGHTS = [
  [Kind.FloatAdd, 60],
  [Kind.FloatMultiply, 20],
  [Kind.FloatFused, 20],
  [Kind.FloatDivide, 3],
  [Kind.FloatRoot, 2],
];

function dice(seed) {
  const random = seedrandom(seed);
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  const pick = (...choices) => choices[between(0, choices.length - 1)];
  return { between, pick, chance: (probability) => random() < probability };
}

/** Settings by dotted key. */
export function randomMachine(seed) {
  const { between, pick, chance } = dice(`machine ${seed}`);
  const ownWidth = () => (chance(0.3) ? between(1, 8) : null);
  const cache = (name, sizeKiB, lineBytes, hitCycles) => ({
    [`memory.${name}.sizeKiB`]: sizeKiB,
    [`memory.${name}.ways`]: pick(1, 2, 4, 8),
    [`memory.${name}.lineBytes`]: lineBytes,
    [`memory.${name}.hitCycles`]: hitCycles,
  });
  return {
    'core.width': pick(1, 2, 3, 4, 4, 6, 8),
    'core.fetchWidth': ownWidth(),
    'core.dispatchWidth': ownWidth(),
    'core.issueWidth': ownWidth(),
    'core.writebackWidth': ownWidth(),
    'core.commitWidth': ownWidth(),
    'core.fetchQueue': pick(null, between(1, 32)),
    'core.window': pick(between(1, 16), between(16, 128), 128, 256),
    'core.loadStoreQueue': pick(between(1, 8), between(8, 64), 32),
    'core.redirectCycles': between(0, 8),
    'core.alus': between(1, 8),
    'core.multipliers': between(1, 3),
    'core.memoryPorts': between(1, 4),
    'core.aluCycles': pick(1, 1, 1, 2, 3),
    'core.multiplyCycles': between(1, 6),
    'core.divideCycles': between(1, 35),
    'core.predictor.kind': pick('gshare', 'gshare', 'bimodal', 'not-taken', 'perfect'),
    'core.predictor.entries': pick(16, 1024, 65536),
    'core.predictor.historyBits': pick(null, between(0, 4)),
    'core.predictor.targetSets': pick(1, 16, 512),
    'core.predictor.targetWays': between(1, 4),
    'core.predictor.returnStack': pick(0, 1, 3, 8),
    ...cache('l1i', pick(1, 4, 32), pick(16, 32, 64), pick(1, 1, 2, 3)),
    ...cache('l1d', pick(1, 4, 32), pick(16, 32, 64), pick(1, 1, 2, 4)),
    ...cache('l2', pick(4, 32, 128), pick(64, 128), between(2, 20)),
    'memory.dramCycles': pick(0, between(10, 150), 100),
    'memory.outstandingMisses': pick(1, 2, 4, 8, 8, 16, 256),
    'rfu.rows': pick(12, 16, 32, 64),
    'rfu.schedulerEntries': pick(1, 2, 8, 16),
    'rfu.issueWidth': pick(1, 1, 2),
    'rfu.writebackWidth': pick(1, 1, 2),
    'reconfig.memory': pick('chimaera', 'chimaera', 'chimaera', 'fixed', 'ideal'),
    'reconfig.fixedCycles': between(0, 200),
    'reconfig.cacheRows': pick(0, 8, 32, 128),
    'reconfig.portBits': pick(null, null, 256, 1000, 4096),
    'reconfig.portMHz': pick(null, null, 133, 250, 1500),
    'core.floatAdders': pick(1, 1, 2, 4),
    'core.floatMultipliers': between(1, 3),
    'core.floatAddCycles': between(1, 5),
    'core.floatMultiplyCycles': between(1, 6),
    'core.floatFusedCycles': pick(null, between(1, 9)),
    'core.floatDivideCycles': between(1, 25),
    'core.floatRootCycles': between(1, 40),
  };
}

/** Loads each line of the data in turn, and then lets the pipeline drain. */
function warmUp(bytes) {
  const load = (_, line) => ({ kind: Kind.Load, rd: 6, rs1: 6, address: DATA + 16 * line });
  return [...Array.from({ length: bytes / 16 }, load), { kind: Kind.System }];
}

/**
 * A walk of `count` instructions over random code: loops, calls, jump tables, strided and scattered accesses. If
 * `cached`, its data fits the smallest random cache and is loaded first. With `floats`, it has floating-point operations, and loads and stores of doubles. `size` is that of its code.
 */
export function randomStream(seed, count, { cached = false, prefetches = false, floats = false, size } = {}) {
  const { between, pick, chance } = dice(`stream ${seed}`);
  const registers = pick(4, 10, 24);
  const register = () => (chance(0.1) ? 0 : between(6, 5 + registers));
  const floatRegister = () => 32 + between(0, registers - 1);
  const rfuops = Array.from({ length: pick(0, 3, 8, 20) }, () => ({
    sources: Array.from({ length: between(1, 9) }, register).filter(Boolean),
    latency: between(1, 9),
    rows: between(1, 12),
  }));
  const footprint = cached ? pick(16, 64, 512) : pick(64, 2048, 16384, 1 << 20);
  const steps = cached ? warmUp(footprint) : [];
  const mix = [
    [Kind.Alu, 40],
    [Kind.Load, between(0, 30)],
    [Kind.Store, between(0, 20)],
    [Kind.Multiply, between(0, 8)],
    [Kind.Divide, pick(0, 1, 4)],
    [Kind.Rfu, rfuops.length && pick(1, 5, 20)],
    [Kind.Prefetch, prefetches && rfuops.length ? pick(1, 5) : 0],
    [Kind.Branch, between(2, 15)],
    [Kind.Jump, 2],
    [Kind.IndirectJump, 3],
    [Kind.System, pick(0, 0, 1)],
    [Kind.Atomic, pick(0, 0, 1)],
    ...(floats ? FLOAT_WEIGHTS.map(([kind, most]) => [kind, between(0, most)]) : []),
  ].flatMap(([kind, weight]) => new Array(weight).fill(kind));

  const access = (bytes) => ({
    bytes,
    stride: pick(0, bytes, bytes, 64, undefined),
    offset: bytes * between(0, footprint),
  });
  let end = CODE + 4 * steps.length;
  const program = Array.from({ length: size ?? pick(40, 300, 3000) }, () => {
    const [kind, length, bytes] = [pick(...mix), pick(2, 4, 4), pick(1, 2, 4, 4)];
    const common = { kind, length, pc: (end += length) - length, rs1: register(), rs2: register() };
    if (kind === Kind.Branch) return { ...common, bias: pick(0, 0.1, 0.5, 0.9), distance: between(-25, 12) };
    if (kind === Kind.Jump) return { ...common, rd: pick(0, 1, 1, 5), rs1: 0, rs2: 0, distance: between(1, 30) };
    if (kind === Kind.IndirectJump) return { ...common, rd: pick(0, 0, 0, 1), rs1: pick(1, 1, 5, 7), rs2: 0 };
    if (kind === Kind.Rfu) return { ...common, rd: register(), rs1: 0, rs2: 0, id: between(0, rfuops.length - 1) };
    if (kind === Kind.Prefetch)
      return { ...common, op: Op.Prefetch, rs1: 0, rs2: 0, id: between(0, rfuops.length - 1) };
    if (kind >= Kind.FloatAdd && kind <= Kind.FloatRoot) {
      const [rd, rs1] = [0, 0].map(() => (kind === Kind.FloatAdd && chance(0.2) ? register() : floatRegister()));
      return { ...common, rd, rs1, rs2: floatRegister(), rs3: kind === Kind.FloatFused ? floatRegister() : 0 };
    }
    if (floats && (kind === Kind.Load || kind === Kind.Store) && chance(0.5))
      return { ...common, ...access(pick(4, 8, 8)), [kind === Kind.Load ? 'rd' : 'rs2']: floatRegister() };
    return { ...common, ...access(bytes), rd: kind === Kind.Store ? 0 : register() };
  });
  program.push({ kind: Kind.Jump, length: 4, pc: end, distance: -program.length });

  const callers = [];
  const clamp = (index) => Math.max(0, Math.min(program.length - 1, index));
  for (let at = 0; steps.length < count;) {
    const here = program[at];
    let to;
    if (here.kind === Kind.IndirectJump) to = (chance(0.8) && callers.pop()) || between(0, program.length - 1);
    else if (here.kind === Kind.Jump || (here.kind === Kind.Branch && chance(here.bias)))
      to = clamp(at + here.distance);
    if (here.kind >= Kind.Jump && here.rd) callers.push(at + 1);
    // A scattered access may be misaligned.
    here.offset = here.stride === undefined ? between(0, footprint) : here.offset + here.stride;
    steps.push({ ...here, address: DATA + (here.offset % footprint), target: program[to]?.pc });
    at = to ?? at + 1;
  }
  return { trace: traceOf(steps), rfuops };
}
