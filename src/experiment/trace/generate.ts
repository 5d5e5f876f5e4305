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
  /** Makes the modules rectangles, of about this many cells for a unit of size. */
  readonly unitCells?: number;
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
const MAX_UNIT_CELLS = 100_000;
/** A rectangle's long side is at most about this many times its short one. */
const MAX_ASPECT = 3;
/** Each time lies within this share of its mean. */
const JITTER = 0.25;

/** Writes a synthetic trace. The same options give the same calls, and a longer trace starts with a shorter one's. */
export function generateTrace(path: string, options: GenerateOptions): Generated {
  const { like = 'h264', calls = DEFAULT_CALLS, seed = 1, unitCells, gzip } = options;
  const create = PATTERNS.get(like);
  if (create === undefined)
    throw new InputError(`--like is ${like}, but must be one of ${[...PATTERNS.keys()].join(', ')}`);
  checkCount('calls', calls, 1);
  checkCount('unit-cells', unitCells, 1);
  if (unitCells && unitCells > MAX_UNIT_CELLS) throw new InputError(`--unit-cells must be at most ${MAX_UNIT_CELLS}`);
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
      ...(unitCells === undefined ? { size } : rectangleOf(size * unitCells, `${name} ${seed}`)),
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

function rectangleOf(cells: number, seed: string): { width: number; height: number } {
  const aspect = MAX_ASPECT ** (2 * seedrandom.alea(seed)() - 1);
  const width = Math.max(1, Math.round(Math.sqrt(cells * aspect)));
  return { width, height: Math.max(1, Math.round(cells / width)) };
}
