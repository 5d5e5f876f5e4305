import seedrandom from 'seedrandom';
import { InputError } from '../../input/errors.js';
import { checkCount } from '../../input/fields.js';
import { type Dice, PATTERNS } from './patterns.js';
import { TraceWriter } from './writer.js';

export interface GenerateOptions {
  readonly like?: string;
  readonly calls?: number;
  readonly seed?: number;
  /** The load time for a unit of size; 0 leaves load times to `reconfig.memory`. */
  readonly unitCycles?: number;
  readonly gzip?: boolean;
}

export interface Generated {
  readonly format: 1;
  readonly trace: string;
  readonly callsFile: string;
  readonly modules: number;
  readonly calls: number;
}

export const DEFAULT_CALLS = 100_000;
const MAX_UNIT_CYCLES = 1e11;
/** Each time lies within this share of its mean. */
const JITTER = 0.25;

/** Writes a synthetic trace. The same options give the same calls, and a longer trace starts with a shorter one's. */
export function generateTrace(path: string, options: GenerateOptions): Generated {
  const { like = 'h264', calls = DEFAULT_CALLS, seed = 1, gzip } = options;
  const create = PATTERNS.get(like);
  if (create === undefined)
    throw new InputError(`--like is ${like}, but must be one of ${[...PATTERNS.keys()].join(', ')}`);
  checkCount('calls', calls, 1);
  const draw = seedrandom.alea(`${like} ${seed}`);
  const dice: Dice = {
    chance: (probability) => draw() < probability,
    between: (low, high) => low + Math.floor(draw() * (high - low + 1)),
  };
  const pattern = create(dice);
  const { unitCycles = pattern.unitCycles } = options;
  if (unitCycles > MAX_UNIT_CYCLES) throw new InputError(`--unit-cycles must be at most ${MAX_UNIT_CYCLES}`);
  const about = (mean: number): number => Math.round(mean * (1 + JITTER * (2 * draw() - 1)));

  const writer = new TraceWriter(path, gzip);
  try {
    for (const [module, gap, cycles] of pattern.calls()) {
      writer.add(module, about(gap), about(cycles));
      if (writer.calls === calls) break;
    }
    const modules = Object.entries(pattern.sizes).map(([name, size]) => ({
      name,
      size,
      loadCycles: size * unitCycles || undefined,
    }));
    writer.commit({
      description: `${pattern.description} (seed ${seed})`,
      synthetic: true,
      clockMHz: pattern.clockMHz,
      modules,
    });
    return { format: 1, trace: path, callsFile: writer.callsPath, modules: modules.length, calls };
  } finally {
    writer.discard();
  }
}
