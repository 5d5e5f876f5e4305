/** The run-time checks before a packed loop. Whatever fails one goes to the original loop. */
import { Reg } from '../../isa/registers.js';
import { Op } from '../../isa/table.js';
import { opposite } from '../linking/assembler.js';
import type { Profile } from '../profile.js';
import { type Affine, affineRegister, baseOf, offset, plus, registersOf } from './affine.js';
import { type Access, Unpackable } from './iteration.js';
import { isPowerOfTwo, type Kernel, WORD_BYTES } from './kernel.js';
import type { Writer } from './writer.js';

/**
 * For each group of streams a constant apart, the address that must be aligned. The first is a narrowest stream's. The
 * others are as the profile first found them, so that a stream that is out of step with it is read by whole words too.
 */
export function anchorsOf({ loads, stores }: Kernel, { firstAccesses }: Profile): Map<string, Affine> {
  const streams = [...stores, ...loads].sort((a, b) => a.bytes - b.bytes);
  const startOf = ({ sites }: Access): number =>
    Math.min(...sites.flatMap((site) => firstAccesses.get(site) ?? 2 ** 32));
  const peeled = (-startOf(streams[0]) & (WORD_BYTES - 1)) / streams[0].bytes;
  const anchors = new Map<string, Affine>();
  for (const stream of streams) {
    const skew = (startOf(stream) + peeled * stream.bytes) % WORD_BYTES;
    if (!anchors.has(baseOf(stream.address))) anchors.set(baseOf(stream.address), offset(stream.address, -skew));
  }
  const isAligned = ({ address }: Access): boolean =>
    (address.constant - (anchors.get(baseOf(address))?.constant ?? 0)) % WORD_BYTES === 0;
  if (!Number.isInteger(peeled) || !stores.every(isAligned))
    throw new Unpackable('has streams that cannot all be aligned');
  return anchors;
}

/** Leaves in `turns` how many can be packed: a multiple of the lanes, and not 0. */
export function writeGuards(
  kernel: Kernel,
  anchors: readonly Affine[],
  out: Writer,
  turns: number,
  [t, u]: readonly number[],
): void {
  const { constants, count, lanes, exit, loads, stores } = kernel;
  for (const [register, value] of constants)
    out.branch(Op.Bne, register, out.value(offset(affineRegister(Reg.Zero), value), t), 'undo');
  for (const anchor of anchors) {
    out.put(Op.Andi, t, out.value(anchor, t), 0, WORD_BYTES - 1);
    out.branch(Op.Bne, t, Reg.Zero, 'undo');
  }
  if (count.branch !== Op.Bne)
    out.branch(opposite(count.branch), out.value(count.operands[0], t), out.value(count.operands[1], u), 'undo');
  // A turn whose test fails is whole too, if the test is its last act.
  const left = out.value(offset(count.distance, (count.more + +(exit !== undefined)) << count.shift), turns);
  if (count.shift > 0) out.put(Op.Srli, turns, left, 0, count.shift);
  out.put(Op.Andi, turns, count.shift > 0 ? turns : left, 0, -lanes);
  out.branch(Op.Beq, turns, Reg.Zero, 'undo');

  stores.forEach((store, index) => {
    for (const load of loads) keepApart(store, load, 1);
    for (const other of stores.slice(index + 1)) keepApart(store, other, 1 - lanes * store.bytes);
  });

  /**
   * Streams of one stride keep their distance. All of a packed turn's loads come before its stores, so a store must not be
   * ahead of a load by less than a turn: from `nearest` bytes on. Others must not meet at all.
   */
  function keepApart(store: Access, other: Access, nearest: number): void {
    const ahead = plus(store.address, other.address, -1);
    if (!registersOf(ahead).every((register) => isPowerOfTwo(Math.abs(ahead.factors[register]))))
      throw new Unpackable('has streams whose distance is hard to check');
    if (store.bytes !== other.bytes) {
      for (const [distance, { bytes }] of [
        [ahead, other],
        [plus(other.address, store.address, -1), store],
      ] as const)
        out.branch(
          Op.Bltu,
          out.value(distance, t),
          out.value(plus(affineRegister(Reg.Zero), affineRegister(turns), bytes), u),
          'undo',
        );
      return;
    }
    const span = lanes * store.bytes - nearest;
    if (registersOf(ahead).length > 0) {
      out.put(Op.Sltiu, t, out.value(offset(ahead, -nearest), t), 0, span);
      out.branch(Op.Bne, t, Reg.Zero, 'undo');
    } else if ((ahead.constant - nearest) >>> 0 < span)
      throw new Unpackable(nearest > 0 ? 'needs in each turn a result of the one before' : 'stores twice to one place');
  }
}
