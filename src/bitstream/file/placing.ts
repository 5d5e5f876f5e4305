/** Follows a file's frames through the one-frame buffer to their addresses. */
import { Damage } from '../bits.js';
import type { Family } from '../families.js';
import type { Column } from '../frames.js';
import { type Part, partOfColumns } from '../parts.js';
import type { Step } from './packets.js';

export const NONE = -1;
/** From Virtex-4 on, these follow each row of the device, and have no address. */
const ROW_PADS = 2;

export interface Placed {
  /** By address, the position in the file of the frame that is stored there last; or `NONE`. */
  readonly sources: Int32Array;
  /** The position of each frame in the file, pads included. */
  readonly sent: readonly number[];
  /** For each of `sent`, the first address at which it is stored; or `NONE`. */
  readonly homes: readonly number[];
}

/** Takes each frame that is stored: the address that was last set, how many have been stored since, and its position. */
type Store = (address: number, offset: number, at: number) => void;

function follow(steps: readonly Step[], family: Family, frameBytes: number, store: Store): number[] {
  const sent: number[] = [];
  let [address, offset, isPending] = [0, 0, false];
  const isDesign = (): boolean => ((address >>> family.fields.block) & 7) < family.blocks;
  for (const step of steps) {
    if (step.kind === 'address') [address, offset, isPending] = [step.address, 0, false];
    else if (step.kind === 'copy') {
      if (sent.length === 0) throw new Damage('it is corrupt: it copies a frame before it has sent one');
      if (isDesign()) store(address, offset, sent[sent.length - 1]);
      isPending = false;
    } else {
      if ((4 * step.words) % frameBytes !== 0)
        throw new Damage(`it is corrupt: the ${step.words} words at byte ${step.at} are not whole frames of this part`);
      for (let at = step.at; at < step.at + 4 * step.words; at += frameBytes, isPending = true) {
        if (isPending && isDesign()) store(address, offset++, sent[sent.length - 1]);
        sent.push(at);
      }
    }
  }
  return sent;
}

export function place(steps: readonly Step[], part: Part, file: Uint8Array): Placed {
  const { family, columns, frames, runStarts, hasGeometry } = part;
  const pads = family.generation === 4 && hasGeometry ? ROW_PADS : 0;
  /** The frames in the order in which a run passes them, and where each column begins in that. */
  const order: number[] = [];
  const starts = new Map<number, [start: number, frames: number]>();
  for (const column of columns) {
    starts.set(column.address, [order.length, column.frames]);
    const end = column.first + column.frames;
    for (let frame = column.first; frame < end; frame++) order.push(frame);
    if (end === frames || runStarts.has(end)) order.push(...Array<number>(pads).fill(NONE));
  }
  const frameMask = hasGeometry ? 2 ** family.fields.column - 1 : 0;

  const sources = new Int32Array(frames).fill(NONE);
  const homes = new Map<number, number>();
  const sent = follow(steps, family, part.frameBytes, (address, offset, at) => {
    const minor = (address & frameMask) >>> family.fields.frame;
    const [start, size] = starts.get(address & ~frameMask) ?? [0, 0];
    const home = minor < size ? order.at(start + minor + offset) : undefined;
    if (home === undefined || (home === NONE && file.subarray(at, at + part.frameBytes).some(Boolean))) {
      const name = `0x${(address >>> 0).toString(16)}`;
      throw new Damage(
        `it is corrupt, or not for the ${part.name}: its frames from address ${name} are not all on that part`,
      );
    }
    if (home === NONE) return;
    sources[home] = at;
    if (!homes.has(at)) homes.set(at, home);
  });
  return { sources, sent, homes: sent.map((at) => homes.get(at) ?? NONE) };
}

/** For a part that is not in the table: a device of just the runs of frames that the file writes. */
export function partFromRuns(steps: readonly Step[], name: string, family: Family, frameBytes: number): Part {
  const refuse = (cause: string): never => {
    throw new Damage(`rfusim does not know the columns of the ${name}, and ${cause}`);
  };
  if (steps.some(({ kind }) => kind === 'copy'))
    refuse('cannot place the frames of a compressed file without them; write it again with compression off');
  const runs = new Map<number, number>();
  follow(steps, family, frameBytes, (address, offset) =>
    runs.set(address, Math.max(runs.get(address) ?? 0, offset + 1)),
  );
  if (family.generation === 2 && runs.has(0) && runs.size > 1)
    refuse('cannot tell which frames this file writes twice');
  let end = 0;
  const columns: Column[] = [...runs]
    .sort(([a], [b]) => a - b)
    .map(([address, frames]) => ({ address, frames, first: (end += frames) - frames }));
  return partOfColumns(name, family, frameBytes, columns);
}
