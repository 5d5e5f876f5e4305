/** The new code: each changed routine, whole and in its old order, since a better layout is not the RFU's doing. */
import { Reg } from '../../isa/registers.js';
import { type Instruction, instruction, Op } from '../../isa/table.js';
import type { Rfuop } from '../../rfu/image.js';
import type { Listings } from '../analysis/listing.js';
import type { Loop } from '../analysis/loops.js';
import type { Routine } from '../analysis/routines.js';
import { calleeOf, successorsOf } from '../flow.js';
import type { Call, Plan } from '../planning/plan.js';
import type { Choice } from '../planning/planner.js';
import type { Packed } from '../swar/packed.js';
import { INNER_PLACES, type Place } from '../swar/writer.js';
import { type Item, jump } from './assembler.js';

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

/** A loop whose turns go through two versions of its code in turn. The second has its own copies of these RFUOPs. */
export interface Doubled {
  readonly loop: Loop;
  readonly identities: ReadonlySet<string>;
}

export interface Rewrite {
  readonly routine: Routine;
  /** What the plans were made from. */
  readonly choice: Choice;
  readonly plans: readonly Plan[];
  readonly packed?: readonly Packed[];
  readonly doubled?: readonly Doubled[];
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

/** The identity of an RFUOP's copy in a doubled loop. */
export function secondOf(identity: string): string {
  return `${identity} again`;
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
  return new Copier(listings, functions, rewrites).copy();
}

/** Which version of a loop's code a label is in. No address is so large. */
const enum Version {
  First = 0,
  Second = 2 ** 32,
  Peeled = 2 * 2 ** 32,
  /** And the multiples after it, for the places within a packed loop. */
  Packed = 3 * 2 ** 32,
}

/** How one pass over some plans names things. */
interface Naming {
  /** The label of a unit's own code. */
  own(head: number): number;
  /** The label that a unit goes to for an address. */
  to(target: number, from: number): number;
  /** Whether an RFUOP gets a configuration of its own here. */
  isSecond?(call: Call): boolean;
}

class Copier {
  private readonly items: Item[] = [];
  private readonly spots: Spot[] = [];
  private readonly labels = new Map<number, number>();
  private readonly endings: [number, number][] = [];
  private readonly pinned = new Set<number>();
  private readonly rfuops: Rfuop[];
  private readonly functionIds: Map<number, number>;
  private readonly neighbourhoods: number[][];
  private readonly ids = new Map<string, number>();
  private readonly firstItems = new Map<string, Item>();
  /** By label: what a taken branch goes through, after all the routines. */
  private readonly stubs = new Map<number, Item[]>();

  constructor(
    private readonly listings: Listings,
    functions: ReadonlyMap<number, Rfuop>,
    private readonly rewrites: readonly Rewrite[],
  ) {
    this.rfuops = [...functions.values()];
    this.functionIds = new Map([...functions.keys()].map((address, id) => [address, id]));
    this.neighbourhoods = [[...this.functionIds.values()]];
  }

  copy(): Copy {
    const { rewrites, items, labels, spots, endings, pinned, rfuops, functionIds, neighbourhoods } = this;
    const plans = rewrites
      .flatMap((rewrite) => rewrite.plans)
      .sort((a, b) => a.unit.head.address - b.unit.head.address);
    const [packed, doubled] = [
      rewrites.flatMap((own) => own.packed ?? []),
      rewrites.flatMap((own) => own.doubled ?? []),
    ];
    const loops = new Map([...packed, ...doubled].map(({ loop }) => [loop.head.address, loop]));
    const isPacked = new Set(packed.map(({ loop }) => loop.head.address));
    const queues = new Map(
      rewrites.flatMap(({ prefetches = [] }) => prefetches.map((at) => [spotKey(at), at.queue] as const)),
    );
    // A packed loop takes over its head's label, and a doubled one goes round to its second version.
    const naming: Naming = {
      own: (head) => head + (isPacked.has(head) ? Version.Second : Version.First),
      to: (target, from) => target + (loops.get(target)?.blocks.has(from) ? Version.Second : Version.First),
    };
    this.emit(plans, naming, queues);
    for (const { loop, identities } of doubled)
      this.emitAgain(loop, plans, Version.Second, ({ identity }) => identities.has(identity));
    for (const own of packed) {
      this.emitPacked(own);
      this.emitAgain(own.loop, plans, Version.Peeled);
    }
    for (const [label, stub] of this.stubs) labels.set(label, items.push(...stub) - stub.length);
    // For the calls that stay calls: those through a pointer, and tail calls.
    for (const [address, id] of functionIds) {
      labels.set(address, items.length);
      items.push(
        { address, instruction: functionCall(id) },
        { address, instruction: instruction(Op.Jalr, 0, Reg.Ra, 0, 0) },
      );
    }
    const firsts = new Map([...this.firstItems].map(([key, item]) => [key, items.indexOf(item)]));
    return { items, spots, labels, endings, queues: firsts, pinned, rfuops, functionIds, neighbourhoods };
  }

  private idOf(identity: string, rfuop: Rfuop): number {
    const id = this.ids.get(identity) ?? this.rfuops.push(rfuop) - 1;
    this.ids.set(identity, id);
    return id;
  }

  /** One turn of a loop, which goes on to the head's own label. */
  private emitAgain(
    { head, blocks }: Loop,
    plans: readonly Plan[],
    version: Version,
    isSecond?: Naming['isSecond'],
  ): void {
    const own = plans.filter(({ unit }) => blocks.has(unit.head.address));
    const heads = new Set(own.map(({ unit }) => unit.head.address));
    const to = (target: number): number =>
      target + (target !== head.address && heads.has(target) ? version : Version.First);
    this.emit(own, { own: (address) => address + version, to, isSecond });
  }

  private emitPacked({ loop, lines, exit }: Packed): void {
    const { address: head } = loop.head;
    const labelOf = (place: Place): number => {
      if (place === 'exit') return exit ?? head;
      if (place === 'peel' || place === 'original') return head + (place === 'peel' ? Version.Peeled : Version.Second);
      return head + Version.Packed + INNER_PLACES.indexOf(place) * Version.Second;
    };
    this.labels.set(head, this.items.length);
    for (const { marks, to, call, ...line } of lines) {
      for (const mark of marks) this.labels.set(labelOf(mark), this.items.length);
      const imm = call === undefined ? line.instruction.imm : this.idOf(call.identity, call.rfuop);
      this.items.push({ ...line, instruction: { ...line.instruction, imm }, target: to && labelOf(to) });
    }
  }

  /** Only a pass that is given `queues` has spots for prefetches. */
  private emit(plans: readonly Plan[], naming: Naming, queues?: ReadonlyMap<string, readonly number[]>): void {
    const { items } = this;
    for (const [index, { unit, lines }] of plans.entries()) {
      const next = plans.at(index + 1)?.unit.head;
      const { head, exit } = unit;
      const prefetchesAt = (position: number, address: number): Item[] => {
        const key = spotKey({ unit: head.address, position });
        const own = (queues?.get(key) ?? []).map((id, rank) => ({
          address,
          instruction: instruction(rank === 0 ? Op.Prefetch : Op.PrefetchMore, 0, 0, 0, id),
        }));
        if (own.length > 0) this.firstItems.set(key, own[0]);
        return own;
      };
      let position = 0;
      const put = (item: Item): number => {
        items.push(...prefetchesAt(position, item.address));
        if (queues !== undefined) this.spots[items.length] = { unit: head.address, position: position++ };
        return items.push(item) - 1;
      };
      const goTo = (address: number, from: number): void => {
        const target = naming.to(address, head.address);
        if (next === undefined || target !== naming.own(next.address))
          put({ address: from, instruction: jump(0), target });
        else items.push(...prefetchesAt(position, from));
      };
      this.labels.set(naming.own(head.address), items.length);
      const neighbours: number[] = [];
      if (queues !== undefined) this.neighbourhoods.push(neighbours);
      for (const { call, ...line } of lines) {
        if (call !== undefined)
          neighbours.push(this.idOf(naming.isSecond?.(call) ? secondOf(call.identity) : call.identity, call.rfuop));
        put(
          call === undefined
            ? line
            : { ...line, instruction: { ...line.instruction, imm: neighbours[neighbours.length - 1] } },
        );
      }
      if (typeof exit === 'number') {
        goTo(exit, lines.at(-1)?.address ?? head.address);
        continue;
      }
      const callee = this.functionIds.get(calleeOf(exit) ?? -1);
      if (callee !== undefined) {
        put({ address: exit.last, instruction: functionCall(callee) });
        goTo(exit.end, exit.last);
        continue;
      }
      const { ending } = this.listings.of(exit);
      if (ending === undefined) {
        this.pinned.add(exit.last);
        put({ address: exit.last, instruction: jump(0), target: exit.last, leaves: true });
        continue;
      }
      const stub = prefetchesAt(TAKEN, exit.last);
      const target = exit.target === undefined ? undefined : naming.to(exit.target, head.address);
      // No instruction has an odd address.
      if (stub.length > 0)
        this.stubs.set(head.address + 1, [...stub, { address: exit.last, instruction: jump(0), target }]);
      this.endings.push([exit.last, put({ ...ending, target: stub.length > 0 ? head.address + 1 : target })]);
      if (exit.exit !== 'jump' && successorsOf(exit).includes(exit.end)) goTo(exit.end, exit.last);
    }
  }
}
