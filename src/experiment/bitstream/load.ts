/** One .bit file over another, through one memory or all of them. The source takes no time. */
import { CODECS, compressOver, decodeCycles } from '../../bitstream/codecs/models.js';
import type { BitFile } from '../../bitstream/file/read.js';
import { arrayOf } from '../../bitstream/frames.js';
import { clbFramesOf, type PartConfiguration } from '../../bitstream/parts.js';
import { InputError } from '../../input/errors.js';
import { checkOutputs } from '../../input/files.js';
import { type Architecture, differingOf, heedsAccounting, perform } from '../../memories/architectures/architecture.js';
import { designOf, portProblem } from '../../memories/configuration/frame-memory.js';
import { Plan } from '../../memories/configuration/plan.js';
import { ARCHITECTURES } from '../../memories/models.js';
import { changed, type Config } from '../config.js';
import { chosen } from '../plugins.js';
import type { HostReport } from '../results.js';
import { startStopwatch } from '../session.js';
import { setUp } from '../setup.js';
import { noteUnread, type PairOptions, readPair } from './setup.js';

export interface LoadOptions extends PairOptions {
  /** Times every memory too. */
  readonly compare?: boolean;
}

export interface MemoryTiming {
  readonly memory: string;
  /** Those that carry data; and those that the chip fills with null itself. */
  readonly frames: number;
  readonly filledFrames: number;
  readonly bits: number;
  /** Of the port. */
  readonly cycles: number;
  readonly portBits: number;
  readonly portMHz: number;
  readonly microseconds: number;
}

export interface BitstreamLoad extends MemoryTiming {
  readonly format: 1;
  readonly file: string;
  readonly from: string | null;
  readonly part: string;
  readonly config: Config;
  /** The frames of the file that count, and those of them that differ from the chip's. */
  readonly countedFrames: number;
  readonly changedFrames: number;
  /** What a port is sent if the file is sent as it is, with no memory's encoder. */
  readonly fileBits: number;
  /** Under a codec. */
  readonly storedBytes?: number;
  readonly memories?: readonly MemoryTiming[];
  readonly host: HostReport;
}

/** A result, with what its picture is drawn from. */
export interface Loaded {
  readonly result: BitstreamLoad;
  readonly target: PartConfiguration;
  /** The whole array, before the load. */
  readonly chip: Uint8Array;
}

/** A file is for the vendor's memory, unless the user names another. */
const USUAL_MEMORY = 'virtex';

/** `outputs` are files that the caller will write; they are checked first. */
export async function loadBitstream(
  path: string,
  options: LoadOptions,
  outputs: readonly string[] = [],
): Promise<Loaded> {
  const hostReport = startStopwatch();
  const { plugins, given, files, config: asSet } = await setUp(options);
  checkOutputs(outputs, [path, options.from, ...files]);
  const config = given.includes('reconfig.memory')
    ? asSet
    : changed(asSet, { 'reconfig.memory': USUAL_MEMORY }, plugins);
  const { reconfig } = config;
  const { architecture } = chosen(plugins.memories, reconfig.memory);
  if (architecture === undefined) {
    const names = [...ARCHITECTURES.keys()].join(', ');
    throw new InputError(
      `reconfig.memory=${reconfig.memory} takes no frames, so it cannot load ${path}; choose one of ${names}`,
    );
  }
  const codec = CODECS.get(reconfig.codec);
  const [file, before] = readPair(path, options);
  const architectures = [architecture, ...(options.compare ? ARCHITECTURES.values() : [])];
  const read = ['memory', 'portMHz', 'codec', ...[...architectures, codec].flatMap((reader) => reader?.keys ?? [])];
  if (architectures.some((own) => heedsAccounting(own, file.device.clbColumns.length > 0))) read.push('accounting');
  const hasCoreClock = (reconfig.portMHz ?? architecture.portMHz(file.device)) === undefined;
  const others = given.filter((key) => !(hasCoreClock && key === 'core.clockMHz'));
  noteUnread(others, read, options.compare ? 'on these loads' : `on a load through ${reconfig.memory}`, options);
  const counted = (own: BitFile): PartConfiguration => (reconfig.accounting === 'paper' ? clbFramesOf(own) : own);
  const target = counted(file);
  const { device, addresses } = target;
  const chip = arrayOf(device, before && counted(before));
  const compressed = codec && compressOver(codec, target, chip);
  const time = (memory: string, own: Architecture): MemoryTiming => {
    // In a comparison, a memory that cannot have the port that was asked for keeps its own.
    const design = designOf(own, device, portProblem(own, reconfig) ? { ...reconfig, portBits: null } : reconfig);
    const { portBits } = design;
    const transition = perform(own, target, chip.slice(), design);
    const decoder = compressed && { compressed, cycles: decodeCycles(compressed, portBits, reconfig) };
    const cycles = new Plan(transition, target, decoder).decodedCycles;
    const portMHz = reconfig.portMHz ?? own.portMHz(device) ?? config.core.clockMHz;
    const { bits, starts, writes } = transition;
    return {
      memory,
      frames: starts.length,
      filledFrames: writes.length - starts.length,
      bits,
      cycles,
      portBits,
      portMHz,
      microseconds: cycles / portMHz,
    };
  };
  const timing = time(reconfig.memory, architecture);
  const compared = new Map([...ARCHITECTURES, [reconfig.memory, architecture]]);
  const memories =
    options.compare && [...compared].map(([name, own]) => (name === reconfig.memory ? timing : time(name, own)));
  const result: BitstreamLoad = {
    ...{ format: 1, file: path, from: options.from ?? null, part: file.header.part, config },
    ...timing,
    countedFrames: addresses.length,
    changedFrames: differingOf(target, chip).length,
    fileBits: 8 * file.payloadBytes,
    ...(compressed && { storedBytes: compressed.stream.length }),
    ...(memories && { memories }),
    host: hostReport(),
  };
  return { result, target, chip };
}
