/**
 * The stream of ARCH-II and its successors, from Malik's thesis, section 5.4: null and user blocks in turn. They go in
 * pairs, with the null one's header first, so that its frames are written while the other's come in.
 */
import type { BitWriter } from '../../bitstream/bits.js';
import { type Change, FIELD_BITS, runsOf, type Wire } from './architecture.js';
import type { FrameCode } from './frame-codes.js';

const [COUNT_BITS, TYPE_BITS] = [16, 8];
/** A sequence of this many is followed by another. */
const MAX_BLOCKS = 2 ** COUNT_BITS - 2;

export function writeBlocks(changes: readonly Change[], code: FrameCode, { port, headers }: Wire<BitWriter>): void {
  const isUserFirst = changes.at(0)?.differs ?? false;
  const blocks: Change[][] = [];
  for (const run of runsOf(changes, (change, before) => change.differs !== before.differs)) {
    // A gap in a partial configuration can put two of a kind side by side.
    if (run[0].differs !== (isUserFirst === (blocks.length % 2 === 0))) blocks.push([]);
    blocks.push(run);
  }
  for (let start = 0; start <= blocks.length; start += MAX_BLOCKS) {
    const end = Math.min(blocks.length, start + MAX_BLOCKS);
    headers.write(end - start, COUNT_BITS);
    headers.write(+isUserFirst, TYPE_BITS);
    for (let at = start; at < end; at += 2) {
      const pair = blocks.slice(at, Math.min(end, at + 2));
      for (const block of isUserFirst ? pair.reverse() : pair) {
        headers.write(block.at(0)?.address ?? 0, FIELD_BITS);
        headers.write(block.length, FIELD_BITS);
        for (const { frame, base, differs } of block) if (differs) code.write(frame, base, port);
      }
    }
  }
}

/** The controller asks for a field of so many bits, or says that the frame of an address comes next. */
export type Request = { readonly bits: number } | { readonly address: number };

/** Is given each field that it asks for. */
export function* readBlocks(nullQueue: number[]): Generator<Request, undefined, number> {
  for (let count = MAX_BLOCKS; count === MAX_BLOCKS;) {
    count = yield { bits: COUNT_BITS };
    const isUserFirst = (yield { bits: TYPE_BITS }) === 1;
    for (let block = 0; block < count; block++) {
      const isUser = block % 2 === 1 || (block === count - 1 && isUserFirst);
      const first = yield { bits: FIELD_BITS };
      const end = first + (yield { bits: FIELD_BITS });
      for (let address = first; address < end; address++) {
        if (isUser) yield { address };
        else nullQueue.push(address);
      }
    }
  }
}
