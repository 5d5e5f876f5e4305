/** The new code: each changed routine, whole and in its old order, since a better layout is not the RFU's doing. */
import type { Rfuop } from '../rfu/image.js';
import { type Item, jump, type Source } from './assembler.js';
import { successorsOf } from './flow.js';
import type { Listings } from './listing.js';
import type { Group } from './placement.js';
import type { Plan } from './plan.js';
import type { Routine } from './routines.js';

export interface Rewrite {
  readonly routine: Routine;
  readonly plans: readonly Plan[];
}

export interface Copy extends Source {
  /** The original address of each unit's last instruction, and its item. Two units may end in the same one. */
  readonly endings: readonly (readonly [number, number])[];
  /** Old instructions that the copy jumps to. */
  readonly pinned: ReadonlySet<number>;
  /** By ID. */
  readonly rfuops: readonly Rfuop[];
}

export function copyRoutines(rewrites: readonly Rewrite[], groups: readonly Group[], listings: Listings): Copy {
  const items: Item[] = [];
  const labels = new Map<number, number>();
  const endings: [number, number][] = [];
  const offsets = new Map<number, number>();
  const pinned = new Set<number>();
  const rfuops: Rfuop[] = [];
  const ids = new Map<string, number>();

  const plansOf = new Map(rewrites.map(({ routine, plans }) => [routine, plans]));
  const ordered = groups.flatMap(({ offset, routines }) => {
    const plans = routines.flatMap((routine) => plansOf.get(routine) ?? []);
    return plans.map((plan, i) => ({
      ...plan,
      offset: i === 0 ? offset : undefined,
      next: plans.at(i + 1)?.unit.head,
    }));
  });
  for (const { unit, lines, offset, next } of ordered) {
    if (offset !== undefined) offsets.set(items.length, offset);
    const { head, exit } = unit;
    const goTo = (target: number, from: number): void => {
      if (target !== next?.address) items.push({ address: from, instruction: jump(0), target });
    };
    labels.set(head.address, items.length);
    for (const { call, ...line } of lines) {
      if (call === undefined) {
        items.push(line);
        continue;
      }
      const id = ids.get(call.identity) ?? rfuops.push(call.rfuop) - 1;
      ids.set(call.identity, id);
      items.push({ ...line, instruction: { ...line.instruction, imm: id } });
    }
    if (typeof exit === 'number') {
      goTo(exit, lines.at(-1)?.address ?? head.address);
      continue;
    }
    const { ending } = listings.of(exit);
    if (ending === undefined) {
      pinned.add(exit.last);
      items.push({ address: exit.last, instruction: jump(0), target: exit.last, leaves: true });
      continue;
    }
    endings.push([exit.last, items.length]);
    items.push({ ...ending, target: exit.target });
    if (exit.exit !== 'jump' && successorsOf(exit).includes(exit.end)) goTo(exit.end, exit.last);
  }
  return { items, labels, offsets, endings, pinned, rfuops };
}
