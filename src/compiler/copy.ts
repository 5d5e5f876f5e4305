/** The new code: each changed routine, whole and in its old order, since a better layout is not the RFU's doing. */
import type { Rfuop } from '../rfu/image.js';
import { type Item, jump } from './assembler.js';
import { successorsOf } from './flow.js';
import type { Listings } from './listing.js';

import type { Plan } from './plan.js';
import type { Routine } from './routines.js';

export interface Rewrite {
  readonly routine: Routine;
  readonly plans: readonly Plan[];
}

export interface Copy {
  readonly items: readonly Item[];
  /** The item at which each unit starts, by its original address. */
  readonly labels: ReadonlyMap<number, number>;
  /** The original address of each unit's last instruction, and its item. Two units may end in the same one. */
  readonly endings: readonly (readonly [number, number])[];
  /** Old instructions that the copy jumps to. */
  readonly pinned: ReadonlySet<number>;
  /** By ID. */
  readonly rfuops: readonly Rfuop[];
}

export function copyRoutines(rewrites: readonly Rewrite[], listings: Listings): Copy {
  const items: Item[] = [];
  const labels = new Map<number, number>();
  const endings: [number, number][] = [];

  const pinned = new Set<number>();
  const rfuops: Rfuop[] = [];
  const ids = new Map<string, number>();

  const plans = rewrites.flatMap((rewrite) => rewrite.plans).sort((a, b) => a.unit.head.address - b.unit.head.address);
  for (const [index, { unit, lines }] of plans.entries()) {
    const next = plans.at(index + 1)?.unit.head;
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
  return { items, labels, endings, pinned, rfuops };
}
