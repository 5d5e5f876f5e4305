/** The new code: each changed routine, whole and in its old order, since a better layout is not the RFU's doing. */
import { Reg } from '../isa/registers.js';
import { type Instruction, instruction, Op } from '../isa/table.js';
import type { Rfuop } from '../rfu/image.js';
import { type Item, jump } from './assembler.js';
import { calleeOf, successorsOf } from './flow.js';
import type { Listings } from './listing.js';
import type { Plan } from './plan.js';
import type { Routine } from './routines.js';

/** A place in the code of the unit whose head is at `unit`: before one of its items, after the last, or `TAKEN`. */
export interface Spot {
  readonly unit: number;
  readonly position: number;
}

/** On the way from the unit's last branch to its target. */
export const TAKEN = -1;

export interface Prefetch extends Spot {
  /** IDs, the most urgent first. */
  readonly queue: readonly number[];
}

export interface Rewrite {
  readonly routine: Routine;
  readonly plans: readonly Plan[];
  /** If it is given, even empty, the copy is entered wherever it can be. */
  readonly prefetches?: readonly Prefetch[];
}

export interface Copy {
  readonly items: readonly Item[];
  /** By item, for all but those of prefetches. */
  readonly spots: readonly (Spot | undefined)[];
  /** The item at which each unit starts, by its original address. */
  readonly labels: ReadonlyMap<number, number>;
  /** The original address of each unit's last instruction, and its item. Two units may end in the same one. */
  readonly endings: readonly (readonly [number, number])[];
  /** By `spotKey`, the first item of its prefetches. */
  readonly queues: ReadonlyMap<string, number>;
  /** Old instructions that the copy jumps to. */
  readonly pinned: ReadonlySet<number>;
  /** By ID. */
  readonly rfuops: readonly Rfuop[];
  /** By the address of a hand-written one. */
  readonly functionIds: ReadonlyMap<number, number>;
  /** The IDs of the hand-written ones, and those of each unit. */
  readonly neighbourhoods: readonly (readonly number[])[];
}

/** What stands for a call of a hand-written RFUOP. */
export function functionCall(id: number): Instruction {
  return instruction(Op.Rfuop, Reg.A0, 0, 0, id);
}

export function spotKey({ unit, position }: Spot): string {
  return `${unit} ${position}`;
}

/** `functions` are the hand-written RFUOPs, by address. They get the first IDs. */
export function copyRoutines(
  rewrites: readonly Rewrite[],
  listings: Listings,
  functions: ReadonlyMap<number, Rfuop>,
): Copy {
  const items: Item[] = [];
  const spots: Spot[] = [];
  const labels = new Map<number, number>();
  const endings: [number, number][] = [];
  const pinned = new Set<number>();
  const rfuops = [...functions.values()];
  const functionIds = new Map([...functions.keys()].map((address, id) => [address, id]));
  const neighbourhoods = [[...functionIds.values()]];
  const ids = new Map<string, number>();
  const queues = new Map(
    rewrites.flatMap(({ prefetches = [] }) => prefetches.map((at) => [spotKey(at), at.queue] as const)),
  );
  const firstItems = new Map<string, Item>();
  /** By label: what a taken branch goes through, after all the routines. */
  const stubs = new Map<number, Item[]>();

  const plans = rewrites.flatMap((rewrite) => rewrite.plans).sort((a, b) => a.unit.head.address - b.unit.head.address);
  for (const [index, { unit, lines }] of plans.entries()) {
    const next = plans.at(index + 1)?.unit.head;
    const { head, exit } = unit;
    const prefetchesAt = (position: number, address: number): Item[] => {
      const key = spotKey({ unit: head.address, position });
      const own = (queues.get(key) ?? []).map((id, rank) => ({
        address,
        instruction: instruction(rank === 0 ? Op.Prefetch : Op.PrefetchMore, 0, 0, 0, id),
      }));
      if (own.length > 0) firstItems.set(key, own[0]);
      return own;
    };
    let position = 0;
    const put = (item: Item): number => {
      items.push(...prefetchesAt(position, item.address));
      spots[items.length] = { unit: head.address, position: position++ };
      return items.push(item) - 1;
    };
    const goTo = (target: number, from: number): void => {
      if (target !== next?.address) put({ address: from, instruction: jump(0), target });
      else items.push(...prefetchesAt(position, from));
    };
    labels.set(head.address, items.length);
    const neighbours: number[] = [];
    neighbourhoods.push(neighbours);
    for (const { call, ...line } of lines) {
      if (call === undefined) {
        put(line);
        continue;
      }
      const id = ids.get(call.identity) ?? rfuops.push(call.rfuop) - 1;
      ids.set(call.identity, id);
      neighbours.push(id);
      put({ ...line, instruction: { ...line.instruction, imm: id } });
    }
    if (typeof exit === 'number') {
      goTo(exit, lines.at(-1)?.address ?? head.address);
      continue;
    }
    const callee = functionIds.get(calleeOf(exit) ?? -1);
    if (callee !== undefined) {
      put({ address: exit.last, instruction: functionCall(callee) });
      goTo(exit.end, exit.last);
      continue;
    }
    const { ending } = listings.of(exit);
    if (ending === undefined) {
      pinned.add(exit.last);
      put({ address: exit.last, instruction: jump(0), target: exit.last, leaves: true });
      continue;
    }
    const stub = prefetchesAt(TAKEN, exit.last);
    // No instruction has an odd address.
    const target = stub.length > 0 ? head.address + 1 : exit.target;
    if (stub.length > 0)
      stubs.set(head.address + 1, [...stub, { address: exit.last, instruction: jump(0), target: exit.target }]);
    endings.push([exit.last, put({ ...ending, target })]);
    if (exit.exit !== 'jump' && successorsOf(exit).includes(exit.end)) goTo(exit.end, exit.last);
  }
  for (const [label, stub] of stubs) labels.set(label, items.push(...stub) - stub.length);
  // For the calls that stay calls: those through a pointer, and tail calls.
  for (const [address, id] of functionIds) {
    labels.set(address, items.length);
    items.push(
      { address, instruction: functionCall(id) },
      { address, instruction: instruction(Op.Jalr, 0, Reg.Ra, 0, 0) },
    );
  }
  const firsts = new Map([...firstItems].map(([key, item]) => [key, items.indexOf(item)]));
  return { items, spots, labels, endings, queues: firsts, pinned, rfuops, functionIds, neighbourhoods };
}
