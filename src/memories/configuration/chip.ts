/** Which frames are in the array, and a memory of the transitions that have been decoded. */
import type { Codec } from '../../bitstream/codecs/codec.js';
import { type Compressed, compressOver, decodeCycles, type DecoderOptions } from '../../bitstream/codecs/models.js';
import { type Configuration, type Device, frameAt, gather, partlyOverlapping, range } from '../../bitstream/frames.js';
import { InputError } from '../../input/errors.js';
import { type Architecture, type Design, perform } from '../architectures/architecture.js';
import type { Module, Move } from '../configuration-memory.js';
import { Plan } from './plan.js';

interface ChipParts {
  readonly modules: readonly Module[];
  readonly rows: number;
  readonly device: Device;
  readonly architecture: Architecture;
  readonly design: Design;
  readonly codec: Codec | undefined;
  readonly options: DecoderOptions;
}

export interface Remembered {
  readonly plan: Plan;
  /** Of the configuration as it is stored. */
  readonly storedBytes: number;
  readonly rawBytes: number;
  /** Tells apart the streams of a codec that reads the chip. It is 0 under any other. */
  readonly hash: number;
  /** What it depends on: the first row, whether it goes on from a pause, and the place's contents. */
  readonly key: Float64Array;
}

const MAX_SLOTS = 2 ** 25;
/** About 50 MB. Forgetting changes no result. */
const MAX_REMEMBERED_FRAMES = 2 ** 20;
const FRAMES_FOR_AN_ENTRY = 32;
const EMPTY = 0;

/**
 * A module's frames lie in their order from its first row on. A row has room for as many as any module needs. Files that
 * overlap in part, as a partial one does a full one, would not line up that way; then every frame lies at its own address.
 */
export class Chip {
  /**
   * By slot: `EMPTY`, or a frame's index × the modules + its module + 1. That is negated if a paused load wrote it, since
   * only a memory that reads the chip can know of the same frame left by an earlier load.
   */
  private readonly held: Float64Array;
  /** 0 if frames lie at their own addresses. */
  private readonly framesPerRow: number;
  /** By module, the slot of each of its frames, from the first of its first row. */
  private readonly slots: readonly Int32Array[];
  /** By module, as it was last written or moved. */
  private readonly firstRows: Int32Array;
  private readonly memo: Map<number, Remembered>[];
  private rememberedFrames = 0;
  /** By module. */
  private readonly frames: (Uint8Array | undefined)[] = [];
  private readonly compressed: Compressed[] = [];
  /** The whole device, of which only the place being loaded is kept true. */
  private readonly array: Uint8Array;

  constructor(private readonly parts: ChipParts) {
    const { modules, rows, device } = parts;
    const isByAddress = partlyOverlapping(modules.flatMap(({ bitstream }) => bitstream ?? [])) !== undefined;
    // A task set has too many modules to be the arguments of a call.
    const most = (of: (module: Module) => number): number =>
      modules.reduce((sofar, own) => Math.max(sofar, of(own)), 1);
    this.framesPerRow = isByAddress ? 0 : most((module) => Math.ceil(countOf(module) / module.rows));
    if (rows * this.framesPerRow > MAX_SLOTS)
      throw new InputError(
        `${rows} rows of ${this.framesPerRow} frames each are too many; lower rfu.rows, or raise the sizes`,
      );
    this.held = new Float64Array(isByAddress ? device.frames : rows * this.framesPerRow);
    const inOrder = range(most(countOf));
    this.slots = modules.map((module) =>
      isByAddress ? (module.bitstream?.addresses ?? range(0)) : inOrder.subarray(0, countOf(module)),
    );
    this.firstRows = new Int32Array(modules.length);
    this.memo = modules.map(() => new Map<number, Remembered>());
    this.array = new Uint8Array(device.nulls.length);
  }

  /** A load that goes on from a pause leaves out the frames that it has written. */
  transition(module: Module, firstRow: number, isResumed: boolean): Remembered {
    const { held } = this;
    const { architecture, codec } = this.parts;
    const first = firstRow * this.framesPerRow;
    const slots = this.slots[module.id];
    const count = isResumed || architecture.readsChip || codec?.isRelative ? slots.length : 0;
    const head = count === 0 ? 0 : 2 * firstRow + +isResumed;
    let hash = module.id;
    for (let i = 0; i < count; i++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ Math.abs(held[first + slots[i]]), 0x2c1b3c6d);
    const slot = (hash ^ head) >> 2;
    const known = this.memo[module.id].get(slot);
    let isSame = known !== undefined && known.key[0] === head;
    for (let i = 0; isSame && i < count; i++) isSame = known?.key[i + 1] === held[first + slots[i]];
    if (known !== undefined && isSame) return known;

    if ((this.rememberedFrames += countOf(module) + FRAMES_FOR_AN_ENTRY) > MAX_REMEMBERED_FRAMES) {
      for (const own of this.memo) own.clear();
      this.rememberedFrames = 0;
    }
    const key = new Float64Array(1 + count).map((_, i) => (i === 0 ? head : held[first + slots[i - 1]]));
    const made = { ...this.decode(module, firstRow, isResumed), hash: codec?.isRelative ? hash | 1 : 0, key };
    this.memo[module.id].set(slot, made);
    return made;
  }

  write(module: Module, firstRow: number): void {
    const first = firstRow * this.framesPerRow;
    const slots = this.slots[module.id];
    this.firstRows[module.id] = firstRow;
    for (let i = 0; i < slots.length; i++) this.held[first + slots[i]] = this.idOf(module, i);
  }

  /** Notes the frames that a load has written before a pause, by their indices. */
  writeSome(module: Module, firstRow: number, indices: Int32Array, isResumed: boolean): void {
    const { held } = this;
    const first = firstRow * this.framesPerRow;
    const slots = this.slots[module.id];
    this.firstRows[module.id] = firstRow;
    if (!isResumed) for (const slot of slots) held[first + slot] = Math.abs(held[first + slot]);
    for (const index of indices) held[first + slots[index]] = -this.idOf(module, index);
  }

  clear(firstRow: number, rows: number): void {
    const { held, framesPerRow, firstRows } = this;
    if (framesPerRow > 0) return void held.fill(EMPTY, firstRow * framesPerRow, (firstRow + rows) * framesPerRow);
    for (const module of this.parts.modules) {
      if (firstRows[module.id] >= firstRow + rows || firstRows[module.id] + module.rows <= firstRow) continue;
      this.slots[module.id].forEach((slot, index) => {
        if (Math.abs(held[slot]) === this.idOf(module, index)) held[slot] = EMPTY;
      });
    }
  }

  move(moves: readonly Move[]): void {
    const { held, framesPerRow } = this;
    if (framesPerRow === 0)
      return this.firstRows.set(this.firstRows.map((row) => moves.find(({ from }) => from === row)?.to ?? row));
    const contents = moves.map(({ from, rows }) => held.slice(from * framesPerRow, (from + rows) * framesPerRow));
    moves.forEach(({ to }, index) => held.set(contents[index], to * framesPerRow));
  }

  private idOf({ id }: Module, index: number): number {
    return index * this.parts.modules.length + id + 1;
  }

  private framesOf({ id, bitstream, bits }: Module): Uint8Array {
    const frames = (this.frames[id] ??= bitstream?.data ?? bits?.());
    if (frames === undefined) throw new Error(`module ${id} has no bits`);
    return frames;
  }

  private decode(module: Module, firstRow: number, isResumed: boolean): Omit<Remembered, 'hash' | 'key'> {
    const { modules, device, architecture, design, codec, options } = this.parts;
    const { frameBytes, nulls } = device;
    const data = this.framesOf(module);
    const addresses = module.bitstream?.addresses ?? range(module.rows, firstRow);
    const place = Array.from(this.slots[module.id], (slot) => this.held[firstRow * this.framesPerRow + slot]);
    addresses.forEach((address, index) => {
      const id = Math.abs(place[index]) - 1;
      const [frames, at] =
        id < 0 ? [nulls, address] : [this.framesOf(modules[id % modules.length]), Math.floor(id / modules.length)];
      this.array.set(frameAt(frames, at, frameBytes), address * frameBytes);
    });

    const whole: Configuration = { device, addresses, data };
    let compressed: Compressed | undefined = this.compressed.at(module.id);
    if (codec !== undefined && compressed === undefined) {
      compressed = compressOver(codec, whole, this.array);
      if (!codec.isRelative) this.compressed[module.id] = compressed;
    }
    const left = range(addresses.length).filter((index) => !isResumed || place[index] !== -this.idOf(module, index));
    const target = { device, addresses: left.map((index) => addresses[index]), data: gather(data, left, frameBytes) };
    const decoder = compressed && { compressed, cycles: decodeCycles(compressed, design.portBits, options) };
    const plan = new Plan(perform(architecture, target, this.array, design), whole, decoder);
    return { plan, storedBytes: compressed?.stream.length ?? data.length, rawBytes: data.length };
  }
}

function countOf({ bitstream, rows }: Module): number {
  return bitstream?.addresses.length ?? rows;
}
