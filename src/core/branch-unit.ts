import { Link, Retired } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import {
  add,
  and,
  type Code,
  eq,
  has,
  increase,
  load,
  mul,
  ne,
  or,
  select,
  shr,
  store,
  sub,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import type { PredictorOptions } from './options.js';
import type { Guess, Predictor } from './predictors.js';
import type { Cell, State } from './state.js';
import type { Question, Step, Subject } from './step.js';

const COUNTS = ['branches', 'branchMisses', 'jumps', 'jumpMisses', 'returns', 'returnMisses'] as const;
type Count = (typeof COUNTS)[number];
export type BranchCounts = Readonly<Record<Count, number>>;

const enum Outcome {
  Missed = 1,
  Taken = 2,
}

type Transfer = Subject<'address' | 'next'>;

/** Predicts where fetch goes after a control transfer. Targets are slots, and every table learns at once. */
export class BranchUnit {
  readonly counts = { branches: 0, branchMisses: 0, jumps: 0, jumpMisses: 0, returns: 0, returnMisses: 0 };

  private readonly tallies: Record<Count, Cell>;
  private readonly guess: Guess;
  /** The target buffer: pairs of a tag and a target, each set from the most recently taken. A tag is never zero. */
  private readonly buffer: number;
  private readonly stack: number;
  private readonly top: Cell;

  constructor(
    private readonly state: State,
    private readonly options: PredictorOptions,
    predictor: Predictor,
  ) {
    const tallies = COUNTS.map((name) => [name, state.tally((count) => (this.counts[name] += count))]);
    this.tallies = Object.fromEntries(tallies) as Record<Count, Cell>;
    this.top = state.cell();
    this.stack = state.reserve(options.returnStack);
    this.buffer = state.reserve(2 * options.targetSets * options.targetWays);
    this.guess = predictor(options, state);
  }

  /** Goes on with `onMiss` if the transfer is mispredicted, or else with `onTaken` if it is taken. */
  predict(step: Step, onMiss: Code, onTaken: Code = []): Code {
    const isBranch = step.kind === Kind.Branch;
    return step.ask(isBranch ? this.branch : this.jump, [], (outcome) =>
      when(has(outcome, Outcome.Missed), onMiss, when(isBranch ? has(outcome, Outcome.Taken) : 1, onTaken)),
    );
  }

  private readonly branch: Question<'address' | 'next'> = {
    fields: ['address', 'next'],
    choices: 4,
    rank: 0,
    put: (branch, _times, reply) => {
      const { procedure, next, data: target } = branch;
      const [guess, known] = [procedure.local(), procedure.local()];
      const judge = (went: Code, outcome: number): Code =>
        when(ne(known, went), [increase(this.tallies.branchMisses), reply(outcome | Outcome.Missed)], reply(outcome));
      const taken = [
        guess.set(this.guess(branch, 1)),
        this.exchange(branch, known),
        known.set(select(guess, known, next)),
        judge(target, Outcome.Taken),
      ];
      const notTaken = when(this.guess(branch, 0), [this.lookUp(branch, known), judge(next, 0)], reply(0));
      return [increase(this.tallies.branches), when(ne(target, Retired.NotTaken), taken, notTaken)];
    },
  };

  /** The answer has the target's slot too, as that decides which instructions follow. */
  private readonly jump: Question<'address' | 'next' | 'link'> = {
    fields: ['address', 'next', 'link'],
    put: (jump, _times, reply) => {
      const { procedure, next, link, data: target } = jump;
      const { tallies, top, stack } = this;
      const [known, isMissed] = [procedure.local(), procedure.local()];
      const judge = (all: Cell, misses: Cell): Code => [
        isMissed.set(ne(known, target)),
        increase(all),
        increase(misses, isMissed),
      ];
      const last = 4 * (this.options.returnStack - 1);
      const hasStack = +(last >= 0);
      return [
        when(
          hasStack && has(link, Link.Pop),
          [
            known.set(load(stack, top)),
            top.set(select(top, sub(top, 4), last)),
            judge(tallies.returns, tallies.returnMisses),
          ],
          [this.exchange(jump, known), judge(tallies.jumps, tallies.jumpMisses)],
        ),
        when(hasStack && has(link, Link.Push), [
          top.set(select(eq(top, last), 0, add(top, 4))),
          store(stack, top, next),
        ]),
        reply(or(target, isMissed)),
      ];
    },
  };

  /** Without an entry, fetch falls through. */
  private lookUp(transfer: Transfer, known: Variable): Code {
    const { procedure, address, next } = transfer;
    return this.inSet(transfer, (set, isNewest) =>
      when(isNewest, known.set(load(this.buffer + 4, set)), known.set(procedure.ask(this.search, set, address, next))),
    );
  }

  /** Looks up, and makes the target the newest entry of the set. */
  private exchange(transfer: Transfer, known: Variable): Code {
    const { procedure, address, next, data: target } = transfer;
    return this.inSet(transfer, (set, isNewest) => [
      when(isNewest, known.set(load(this.buffer + 4, set)), known.set(procedure.ask(this.promote, set, address, next))),
      store(this.buffer + 4, set, target),
    ]);
  }

  private inSet({ procedure, address }: Transfer, use: (set: Code, isNewest: Code) => Code): Code {
    const { targetSets, targetWays } = this.options;
    return procedure.with(mul(and(shr(address, 2), targetSets - 1), 8 * targetWays), (set) =>
      use(set, eq(load(this.buffer, set), or(address, 1))),
    );
  }

  /** The word that holds the tag of `address`, or else the last tag of the set. */
  private wayOf(set: number, address: number): number {
    const { words } = this.state;
    let way = (this.buffer + set) >> 2;
    const last = way + 2 * this.options.targetWays - 2;
    while (way < last && words[way] !== (address | 1)) way += 2;
    return way;
  }

  private readonly search = (set: number, address: number, next: number): number => {
    const { words } = this.state;
    const way = this.wayOf(set, address);
    return words[way] === (address | 1) ? words[way + 1] : next;
  };

  private readonly promote = (set: number, address: number, next: number): number => {
    const { words } = this.state;
    const first = (this.buffer + set) >> 2;
    const known = this.search(set, address, next);
    for (let i = this.wayOf(set, address) + 1; i > first + 1; i--) words[i] = words[i - 2];
    words[first] = address | 1;
    return known;
  };
}
