/** One turn of a loop, run on symbols: what it loads, stores and tests, and what it leaves in the registers. */
import { Reg } from '../../isa/registers.js';
import { DEFINITIONS, Kind, Op } from '../../isa/table.js';
import { isMappable } from '../analysis/hammocks.js';
import type { Line, Listings } from '../analysis/listing.js';
import type { Loop } from '../analysis/loops.js';
import { type Block, successorsOf } from '../flow.js';
import { conditionOf, constant, inputsIn, NEGATED, type Term, termOf, TermTable } from '../terms.js';
import { type Affine, affineOf, baseOf } from './affine.js';

/** Its message follows "it", for a loop. */
export class Unpackable extends Error {}

/** What `attempt` gives, or why it found the loop `Unpackable`. */
export function orReason<T>(attempt: () => T): T | string {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Unpackable) return error.message;
    throw error;
  }
}

export const NOT_ONE_BY_ONE = 'does not step through its bytes or half-words one by one';

export interface Access {
  readonly address: Affine;
  readonly bytes: number;
  /** The instructions that make it, on one path or another. */
  readonly sites: readonly number[];
}

interface Load extends Access {
  readonly isSigned: boolean;
}

interface Store extends Access {
  readonly value: Term;
  /** If some paths do not store: the load of the same place, whose value stands in on those. */
  readonly keeps?: number;
}

/** The loop goes on while `condition` is `staysIf`. */
interface Test {
  readonly condition: Term;
  readonly staysIf: boolean;
  readonly exits: ReadonlySet<number>;
  /** Whether nothing but jumps follows it. */
  readonly isLast: boolean;
}

/** In its terms, an input from `Reg.Count` on is what one of the loads gave. */
export interface Iteration {
  readonly registers: readonly Term[];
  readonly loads: readonly Load[];
  readonly stores: readonly Store[];
  readonly test: Test;
}

interface State {
  readonly registers: Term[];
  /** The loads that every path so far has made. */
  readonly loaded: Set<string>;
  readonly stores: Map<string, Store>;
  test: Test | undefined;
}

const END = -1;
const MAX_ADDENDS = 4;
/** Of the lines that are run, and of the blocks. One that several paths pass counts for each. */
const MAX_VISITS = 400;
const NARROW = new Set([Op.Lb, Op.Lbu, Op.Lh, Op.Lhu, Op.Sb, Op.Sh]);

/** `constants` are by register. Throws `Unpackable`. */
export function iterationOf(loop: Loop, listings: Listings, constants: ReadonlyMap<number, number>): Iteration {
  return new Walk(loop, listings).iteration(constants);
}

class Walk {
  private readonly terms = new TermTable();
  private readonly loads = new Map<string, Load>();
  private readonly trails = new Map<number, readonly number[]>([[END, [END]]]);
  private lines = 0;
  private blocks = 0;

  constructor(
    private readonly loop: Loop,
    private readonly listings: Listings,
  ) {}

  iteration(constants: ReadonlyMap<number, number>): Iteration {
    const start = Array.from({ length: Reg.Count }, (_, register) => {
      const value = register === Reg.Zero ? 0 : constants.get(register);
      return this.terms.of(value === undefined ? { op: 'input', args: [], value: register } : constant(value));
    });
    const state = { registers: start, loaded: new Set<string>(), stores: new Map<string, Store>(), test: undefined };
    const { registers, loaded, stores, test } = this.run(this.loop.head.address, END, state);
    if (loaded.size < this.loads.size) throw new Unpackable('loads on only some of its paths');
    if (test === undefined) throw new Unpackable('has no way out');
    return { registers, loads: [...this.loads.values()], stores: [...stores.values()], test };
  }

  private onward(block: Block): number[] {
    const { head, blocks } = this.loop;
    return successorsOf(block).flatMap((next) => (next === head.address ? END : blocks.has(next) ? next : []));
  }

  private blockAt(address: number): Block {
    return this.loop.blocks.get(address) ?? this.loop.head;
  }

  /** The places that every path from `address` passes, in order. */
  private trail(address: number): readonly number[] {
    const known = this.trails.get(address);
    if (known !== undefined) return known;
    const [first, second = first] = this.onward(this.blockAt(address)).map((next) => this.trail(next));
    const trail = [address, ...first.filter((place) => second.includes(place))];
    this.trails.set(address, trail);
    return trail;
  }

  private run(from: number, to: number, given: State): State {
    let state = given;
    for (let address = from; address !== to; address = this.trail(address)[1]) {
      const block = this.blockAt(address);
      const { body, ending, pinned } = this.listings.of(block);
      if (pinned || !['fall', 'jump', 'branch'].includes(block.exit)) throw new Unpackable('makes a call');
      if (++this.blocks > MAX_VISITS) throw new Unpackable('is too long');
      for (const line of body) this.execute(line, state);
      if (block.exit !== 'branch' || ending === undefined) continue;
      const { op, rs1, rs2 } = ending.instruction;
      const condition = this.terms.of(conditionOf(op, state.registers[rs1], state.registers[rs2]));
      const onward = this.onward(block);
      if (onward.length === 2) {
        const [taken, notTaken] = onward.map((next) => this.run(next, this.trail(address)[1], copyOf(state)));
        state = NEGATED.has(op) ? this.merged(condition, notTaken, taken) : this.merged(condition, taken, notTaken);
        continue;
      }
      if (state.test !== undefined) throw new Unpackable('has more than one test that ends it');
      const staysIfTaken = this.loop.blocks.has(block.target ?? END);
      const exit = staysIfTaken ? block.end : (block.target ?? END);
      state.test = { condition, staysIf: staysIfTaken !== NEGATED.has(op), exits: new Set([exit]), isLast: true };
    }
    return state;
  }

  private execute(line: Line, state: State): void {
    const { op, rd, rs1, rs2, imm } = line.instruction;
    const { name, kind, accessBytes: bytes } = DEFINITIONS[op];
    const { registers, stores, test } = state;
    if (++this.lines > MAX_VISITS) throw new Unpackable('is too long');
    if (test !== undefined) state.test = { ...test, isLast: false };
    if (isMappable(line)) {
      registers[rd] = this.terms.of(termOf(line.instruction, registers[rs1], registers[rs2]));
      return;
    }
    const product = op === Op.Mul && rd !== Reg.Zero ? productOf(registers[rs1], registers[rs2]) : undefined;
    if (product !== undefined) {
      registers[rd] = this.terms.of(product);
      return;
    }
    if (!NARROW.has(op)) throw new Unpackable(`runs ${name}`);
    const address = affineOf(
      this.terms.of(termOf({ ...line.instruction, op: Op.Addi, imm }, registers[rs1], registers[0])),
    );
    if (address === undefined) {
      const isLoaded = inputsIn(registers[rs1]).some((input) => input >= Reg.Count);
      throw new Unpackable(isLoaded ? 'has an address that depends on its data' : NOT_ONE_BY_ONE);
    }
    const key = `${baseOf(address)} ${address.constant} ${op}`;
    if (kind === Kind.Store) {
      stores.set(key, { address, bytes, sites: [line.address], value: registers[rs2] });
      return;
    }
    if (stores.size > 0) throw new Unpackable('loads after it stores');
    const sites = [...(this.loads.get(key)?.sites ?? []), line.address];
    this.loads.set(key, { address, bytes, sites, isSigned: op === Op.Lb || op === Op.Lh });
    state.loaded.add(key);
    const value = Reg.Count + [...this.loads.keys()].indexOf(key);
    if (rd !== Reg.Zero) registers[rd] = this.terms.of({ op: 'input', args: [], value });
  }

  /** For a path that lacks one of the stores of `other`, a store of what was there. */
  private kept(other: State, key: string): Store {
    const store = other.stores.get(key);
    const placeOf = ({ address, bytes }: Access): string => `${baseOf(address)} ${address.constant} ${bytes}`;
    const keeps = [...this.loads.values()].findIndex((load) => store && placeOf(load) === placeOf(store));
    if (store === undefined || keeps < 0) throw new Unpackable('stores on only some of its paths');
    return { ...store, keeps, value: this.terms.of({ op: 'input', args: [], value: Reg.Count + keeps }) };
  }

  private merged(condition: Term, a: State, b: State): State {
    const choose = (x: Term, y: Term): Term =>
      x === y ? x : this.terms.of({ op: 'select', args: [condition, x, y], value: 0 });
    if (a.test?.condition !== b.test?.condition || a.test?.staysIf !== b.test?.staysIf)
      throw new Unpackable('has more than one test that ends it');
    const stores = [...new Set([...a.stores.keys(), ...b.stores.keys()])].map((key): [string, Store] => {
      const [x, y] = [a.stores.get(key) ?? this.kept(b, key), b.stores.get(key) ?? this.kept(a, key)];
      return [
        key,
        {
          ...x,
          keeps: x.keeps ?? y.keeps,
          sites: [...new Set([...x.sites, ...y.sites])],
          value: choose(x.value, y.value),
        },
      ];
    });
    return {
      registers: a.registers.map((term, register) => choose(term, b.registers[register])),
      loaded: new Set([...a.loaded].filter((key) => b.loaded.has(key))),
      stores: new Map(stores),
      test: a.test &&
        b.test && {
          ...a.test,
          exits: new Set([...a.test.exits, ...b.test.exits]),
          isLast: a.test.isLast && b.test.isLast,
        },
    };
  }
}

/** As a sum of shifts, if a factor is a constant with few ones. */
function productOf(a: Term, b: Term): Term | undefined {
  const [factor, other] = a.op === 'const' ? [a, b] : [b, a];
  const ones = factor.op === 'const' ? [...Array(32).keys()].filter((bit) => (factor.value >> bit) & 1) : [];
  if (ones.length === 0 || ones.length > MAX_ADDENDS) return undefined;
  return ones
    .map((value): Term => (value === 0 ? other : { op: 'shl', args: [other], value }))
    .reduce((sum, addend) => ({ op: 'add', args: [sum, addend], value: 0 }));
}

function copyOf({ registers, loaded, stores, test }: State): State {
  return { registers: [...registers], loaded: new Set(loaded), stores: new Map(stores), test };
}
