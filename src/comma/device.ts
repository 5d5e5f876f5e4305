/** A Virtex-4 LX part as two columns of equal slots, each ringed by wiring. Koh's thesis, sections 3.4 and 6.6.6. */

/** CLB rows and columns, from the smallest part. */
export const PARTS: ReadonlyMap<string, readonly [rows: number, columns: number]> = new Map([
  ['xc4vlx15', [64, 24]],
  ['xc4vlx25', [96, 28]],
  ['xc4vlx40', [128, 36]],
  ['xc4vlx60', [128, 52]],
  ['xc4vlx80', [160, 56]],
  ['xc4vlx100', [192, 64]],
  ['xc4vlx160', [192, 88]],
  ['xc4vlx200', [192, 116]],
]);

export const CHANNEL_WIDTHS = [2, 4, 8] as const;

/** The CLB rows that a frame spans, which are also those of a slot with its ring. */
export const FRAME_ROWS = 16;
export const COLUMN_FRAMES = 22;
export const FRAME_BITS = 41 * 32;
/** SelectMAP at its widest and fastest. */
export const PORT = { bits: 32, MHz: 100 };

export interface Device {
  readonly name: string;
  readonly rows: number;
  readonly columns: number;
  readonly channelWidth: number;
  /** Slot 0 is at the bottom left, and slot 1 is beside it. */
  readonly slots: number;
  readonly slotColumns: number;
  readonly slotRows: number;
  readonly slotClbs: number;
  /** Of the CLBs, those outside the slots. */
  readonly wiringShare: number;
  /** The frames of every CLB. */
  readonly fullFrames: number;
}

export function deviceOf(name: string, channelWidth: number): Device {
  const [rows, columns] = PARTS.get(name) ?? [];
  if (rows === undefined || columns === undefined) throw new Error(`there is no part ${name}`);
  const slots = (2 * rows) / FRAME_ROWS;
  const [slotColumns, slotRows] = [columns / 2 - channelWidth, FRAME_ROWS - channelWidth];
  const slotClbs = slotColumns * slotRows;
  return {
    ...{ name, rows, columns, channelWidth, slots, slotColumns, slotRows, slotClbs },
    wiringShare: 1 - (slots * slotClbs) / (rows * columns),
    fullFrames: (COLUMN_FRAMES * columns * rows) / FRAME_ROWS,
  };
}

export function microseconds(frames: number, frameBits = FRAME_BITS, port = PORT): number {
  return (frames * frameBits) / port.bits / port.MHz;
}

export function columnOf(slot: number): number {
  return slot & 1;
}

export function rowOf(slot: number): number {
  return slot >> 1;
}
