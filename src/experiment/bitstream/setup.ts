/** What the bitstream commands share. */
import { type BitFile, caveatsOf, checkSamePart, readSoundBitFile } from '../../bitstream/file/read.js';
import { type Idle, idleNotices } from '../idle.js';
import type { SetupOptions } from '../setup.js';

export interface PairOptions extends SetupOptions {
  /** The .bit file whose frames are on the chip. Without it the device is empty. */
  readonly from?: string;
}

export function readPair(path: string, { from, onNotice }: PairOptions): [BitFile, BitFile | undefined] {
  const [file, before] = [readSoundBitFile(path), from === undefined ? undefined : readSoundBitFile(from)];
  if (before !== undefined) checkSamePart(file, before);
  for (const notice of caveatsOf(file)) onNotice?.(notice);
  return [file, before];
}

/** Names the user's keys but for `read`, which are under `reconfig`. */
export function noteUnread(
  given: readonly string[],
  read: readonly string[],
  where: string,
  { onNotice }: SetupOptions,
): void {
  const idle: Idle = [where, new RegExp(`^(?!reconfig\\.(${read.join('|')})$)`)];
  for (const notice of idleNotices(given, [idle])) onNotice?.(notice);
}
