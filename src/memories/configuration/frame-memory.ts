/** A path that carries real bits: from the configuration cache or L2, through a codec's decoder and a port, to the chip. */
import { CODECS } from '../../bitstream/codecs/models.js';
import { type Device, plainDevice } from '../../bitstream/frames.js';
import { Clock } from '../../kernel/clock.js';
import { Event, Phase } from '../../kernel/scheduler.js';
import type { Architecture, Design } from '../architectures/architecture.js';
import type {
  ConfigurationMemory,
  MemoryContext,
  MemoryModel,
  MemoryOptions,
  Module,
  Move,
  Transfer,
} from '../configuration-memory.js';
import { Chip, type Remembered } from './chip.js';
import type { Plan } from './plan.js';
import { VictimCache } from './victim-cache.js';

const MAX_LANES = 64;
export const SOURCE_KEYS = ['portMHz', 'cacheRows', 'codec'];

export function frameMemory(architecture: Architecture): MemoryModel {
  return {
    keys: [...SOURCE_KEYS, 'accounting', ...architecture.keys],
    isSteady: false,
    architecture,
    readsBits: () => true,
    create: (context) => new FrameMemory(context, architecture),
  };
}

export function designOf(architecture: Architecture, device: Device, options: MemoryOptions): Design {
  const chosen = architecture.keys.includes('portBits') ? options.portBits : null;
  const accounting = architecture.areHeadersFree ? 'paper' : options.accounting;
  return { ...options, accounting, portBits: chosen ?? architecture.portBits(device) };
}

/** Why an architecture cannot have the port that is asked for, if it cannot. */
export function portProblem({ keys, laneBits }: Architecture, { portBits }: MemoryOptions): string | undefined {
  if (portBits === null || laneBits === undefined || !keys.includes('portBits')) return undefined;
  const isWhole = portBits % laneBits === 0 && portBits <= MAX_LANES * laneBits;
  return isWhole ? undefined : `must be a whole number of ${laneBits}-bit lanes, at most ${MAX_LANES}`;
}

/** That of the modules' bitstreams, or else the array itself, with a frame for each row. */
export function deviceOf(modules: readonly Module[], rows: number): Device {
  const rowBits = modules.at(0)?.rowBits ?? 8;
  return modules.find(({ bitstream }) => bitstream)?.bitstream?.device ?? plainDevice('the array', rows, rowBits);
}

/** A configuration as it is kept. `rows` is its share of the configuration cache. */
interface Stored {
  readonly address: number;
  readonly rows: number;
  readonly hash: number;
}

interface Load {
  readonly module: Module;
  readonly firstRow: number;
  readonly written: number;
  readonly done: (transfer: Transfer) => void;
  readonly plan: Plan;
  readonly source: Stored;
  readonly isCached: boolean;
  readonly firstEdge: number;
  /** How many supplies have a time, and the latest line that was asked for. */
  arrived: number;
  line: number;
}

/** Lines are asked for so many at a time, which is more than the default array holds. */
const BATCH_LINES = 256;
/** What has no place in the program's own memory lies above it. Streams that are made for one transition lie by their hash. */
const [STORE, STORE_BYTES] = [2 ** 31, 2 ** 30];
const PAGE_BYTES = 1024;

export class FrameMemory implements ConfigurationMemory {
  private readonly chip: Chip;
  private readonly clock: Clock;
  private readonly cache: VictimCache<Stored>;
  private readonly hasCodec: boolean;
  /** By module, as it was last loaded. */
  private readonly stored: (Stored | undefined)[];
  private storedBytes = 0;
  /** The port's edge at which it finishes the frame of a load that has paused. */
  private freeEdge = 0;
  /** Many supplies arrive together, and an edge takes two divisions. */
  private latestArrival = 0;
  private latestEdge = 0;
  private readonly fetch = new Event(Phase.Start, () => this.readLines());
  private readonly end = new Event(Phase.Finish, () => this.finish());
  private current: Load | undefined;
  /** For the load under way: the edge at which each supply arrives, and what `Plan.end` makes of that. */
  private arrivals = new Float64Array();
  private offsets = new Float64Array();

  constructor(
    private readonly context: MemoryContext,
    architecture: Architecture,
  ) {
    const { modules, rows, options, clockMHz } = context;
    const device = deviceOf(modules, rows);
    const codec = CODECS.get(options.codec);
    const design = designOf(architecture, device, options);
    this.chip = new Chip({ modules, rows, device, architecture, design, codec, options });
    this.clock = new Clock(options.portMHz ?? architecture.portMHz(device) ?? clockMHz, clockMHz);
    this.cache = new VictimCache(options.cacheRows);
    this.hasCodec = codec !== undefined;
    this.stored = modules.map(() => undefined);
  }

  load(module: Module, written: number, done: (transfer: Transfer) => void, firstRow: number): void {
    const { scheduler, hierarchy } = this.context;
    const { now } = scheduler;
    const transition = this.chip.transition(module, firstRow, written > 0);
    const { plan } = transition;
    const before = this.stored[module.id];
    const source = before?.hash === transition.hash ? before : this.store(module, transition);
    const isCached = before !== undefined && this.cache.take(before) && before === source;
    const firstEdge = Math.max(this.freeEdge, this.clock.edgeAt(now));
    const load = { module, firstRow, written, done, plan, source, isCached, firstEdge, arrived: 0, line: -1 };
    this.current = load;
    const { from, to } = plan.supplies;
    if (to.length > this.arrivals.length) this.arrivals = new Float64Array(to.length);
    if (plan.starts.length > this.offsets.length) this.offsets = new Float64Array(plan.starts.length);
    if (!isCached) return scheduler.post(this.fetch, now + hierarchy.transfer(module.vectorAddress, now, now));

    // The cache gives a row's worth of bytes in each cycle.
    const rowBytes = Math.ceil(module.rowBits / 8);
    for (let bytes = 0; load.arrived < to.length; load.arrived++) {
      bytes += to[load.arrived] - from[load.arrived];
      this.arrive(load, now + Math.max(0, Math.ceil(bytes / rowBytes) - 1));
    }
    this.postEnd(load);
  }

  pause(): number {
    const { scheduler } = this.context;
    const { module, firstRow, written, plan, source, isCached, firstEdge, arrived } = this.underWay();
    scheduler.cancel(this.fetch);
    scheduler.cancel(this.end);
    if (isCached) this.cache.put(source);
    plan.end(firstEdge, this.arrivals.fill(Infinity, arrived), this.offsets);
    const { writes, edge } = plan.stop(firstEdge, this.offsets, this.clock.edgeAt(scheduler.now));
    this.freeEdge = Math.max(this.freeEdge, edge);
    this.chip.writeSome(module, firstRow, plan.written.subarray(0, writes), written > 0);
    return written + writes;
  }

  keep({ id }: Module): void {
    const stored = this.stored[id];
    if (stored !== undefined) this.cache.put(stored);
  }

  move(moves: readonly Move[]): number {
    this.chip.move(moves);
    return this.clock.timeOf(this.freeEdge);
  }

  overwrite(firstRow: number, rows: number): void {
    this.chip.clear(firstRow, rows);
  }

  private underWay(): Load {
    if (this.current === undefined) throw new Error('no load has started');
    return this.current;
  }

  private store(module: Module, { storedBytes, rawBytes, hash }: Remembered): Stored {
    let { address } = module;
    if (hash !== 0) address = STORE + STORE_BYTES + (hash >>> 13) * PAGE_BYTES;
    else if (this.hasCodec || module.bitstream !== undefined) {
      address = STORE + (this.storedBytes % STORE_BYTES);
      this.storedBytes += 4 * Math.ceil((module.headerBytes + storedBytes) / 4);
    }
    const rows = this.hasCodec && rawBytes > 0 ? (module.rows * storedBytes) / rawBytes : module.rows;
    return (this.stored[module.id] = { address, rows, hash });
  }

  /** Only the frames that carry data are read, in the order in which the port wants them. */
  private readLines(): void {
    const { scheduler, hierarchy } = this.context;
    const { now } = scheduler;
    const { lineShift } = hierarchy.l2;
    const load = this.underWay();
    const { from, to } = load.plan.supplies;
    const start = load.source.address + load.module.headerBytes;
    let arrival = now;
    if (load.line < 0 && load.written === 0)
      arrival += hierarchy.transfer((load.line = load.source.address >>> lineShift) << lineShift, now, now);
    for (let lines = 0; load.arrived < to.length && lines < BATCH_LINES; load.arrived++) {
      const last = (start + to[load.arrived] - 1) >>> lineShift;
      for (let line = (start + from[load.arrived]) >>> lineShift; line <= last; line++) {
        if (line === load.line) continue;
        arrival = Math.max(arrival, now + hierarchy.transfer((load.line = line) << lineShift, now, now));
        lines++;
      }
      this.arrive(load, arrival);
    }
    if (load.arrived < to.length) scheduler.post(this.fetch, arrival);
    else this.postEnd(load);
  }

  private arrive({ arrived }: Load, time: number): void {
    if (time !== this.latestArrival) this.latestEdge = this.clock.edgeAt((this.latestArrival = time));
    this.arrivals[arrived] = this.latestEdge;
  }

  private postEnd(load: Load): void {
    const { scheduler } = this.context;
    const edge = load.plan.end(load.firstEdge, this.arrivals, this.offsets);
    scheduler.post(this.end, Math.max(scheduler.now, this.clock.timeOf(edge)));
  }

  private finish(): void {
    const { clock } = this;
    const { module, firstRow, done, plan, isCached, firstEdge } = this.underWay();
    this.chip.write(module, firstRow);
    const decoded = clock.timeOf(firstEdge + plan.decodedCycles);
    const decoderCycles = this.hasCodec ? decoded - clock.timeOf(firstEdge + plan.cycles) : 0;
    const waited = this.context.scheduler.now - decoded;
    done({
      cacheHit: isCached,
      cacheCycles: isCached ? waited : 0,
      memoryCycles: isCached ? 0 : waited,
      decoderCycles,
    });
  }
}
