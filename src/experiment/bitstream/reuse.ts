/** Malik and Diessel's study of a sequence of configurations: what need not be loaded, at each granularity. */
import { caveatsOf, checkSamePart, readSoundBitFile } from '../../bitstream/file/read.js';
import { FRAMES_PER_CLB_COLUMN } from '../../bitstream/nulls.js';
import { addressedBytes, circuitOf, leastPieces, loadInTurn, piecesPerFrame } from '../../bitstream/reuse.js';
import { InputError } from '../../input/errors.js';
import type { SetupOptions } from '../setup.js';

export interface ReuseOptions extends Pick<SetupOptions, 'onNotice'> {
  readonly pieceBytes?: readonly number[];
}

/** Pieces of frames to load, and the bytes that they take with their addresses. */
export interface Amount {
  readonly pieces: number;
  readonly bytes: number;
}

export interface Granularity {
  readonly pieceBytes: number;
  readonly all: Amount;
  readonly fixed: Amount;
  /** Null unless the designs can move, as they can on a first-generation part. */
  readonly greedy: (Amount & { readonly columns: readonly number[] }) | null;
  readonly bound: Amount | null;
}

export interface Reuse {
  readonly format: 1;
  readonly device: string;
  readonly files: readonly { readonly file: string; readonly frames: number }[];
  readonly frames: number;
  readonly frameBytes: number;
  /** With no re-use, and in whole frames. The gains are against this. */
  readonly bytes: number;
  readonly granularities: readonly Granularity[];
}

export function studyReuse(paths: readonly string[], { pieceBytes, onNotice }: ReuseOptions): Reuse {
  const files = paths.map(readSoundBitFile);
  for (const file of files) checkSamePart(files[0], file);
  for (const notice of caveatsOf(files[0])) onNotice?.(notice);
  const mayMove = files[0].device.clbColumns.length > 0;
  const sequence = mayMove ? files.map(circuitOf) : files;
  const [{ device }] = sequence;
  const { frameBytes } = device;
  const wrong = pieceBytes?.find((size) => !(size >= 1 && size <= frameBytes));
  if (wrong !== undefined)
    throw new InputError(`--piece-bytes is ${wrong}, but must be from 1 to ${frameBytes}, which is a frame`);
  const usual = [...[1, 2, 4, 8].map((parts) => Math.ceil(frameBytes / parts)), 16, 8, 4, 2, 1];
  const sizes = pieceBytes ?? [...new Set(usual)].filter((size) => size <= frameBytes).sort((a, b) => b - a);
  const frames = sequence.reduce((sum, { addresses }) => sum + addresses.length, 0);

  const granularities = sizes.map((size): Granularity => {
    const amountOf = (pieces: number): Amount => ({ pieces, bytes: addressedBytes(device, size, pieces) });
    const moved = mayMove ? loadInTurn(sequence, size, true) : undefined;
    const columnOf = (shift: number, index: number): number =>
      ((sequence[index].addresses.at(0) ?? 0) + shift) / FRAMES_PER_CLB_COLUMN;
    return {
      pieceBytes: size,
      all: amountOf(frames * piecesPerFrame(device, size)),
      fixed: amountOf(loadInTurn(sequence, size, false).pieces),
      greedy: moved ? { ...amountOf(moved.pieces), columns: moved.shifts.map(columnOf) } : null,
      bound: moved ? amountOf(leastPieces(sequence, size)) : null,
    };
  });
  return {
    ...{ format: 1, device: device.name, frames, frameBytes, bytes: addressedBytes(device, frameBytes, frames) },
    files: paths.map((file, index) => ({ file, frames: sequence[index].addresses.length })),
    granularities,
  };
}
