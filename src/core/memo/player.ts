import {
  add,
  addFour,
  type Code,
  eq,
  gt,
  increase,
  isZero,
  jump,
  jumpBy,
  jumpIf,
  labelled,
  load,
  load16,
  load8,
  loop,
  mul,
  ne,
  only,
  result,
  shl,
  shr,
  store,
  type Value,
  when,
} from '../../kernel/wasm/code.js';
import { Procedure } from '../../kernel/wasm/procedure.js';
import type { Routine } from '../../kernel/wasm/runtime.js';
import type { Common } from '../common.js';
import type { Cell } from '../state.js';
import type { Fields } from '../step.js';
import { type EntryType, Fork, Header, LEAF, Leaf, Root, type Tape, Twig } from './tape.js';

/** Why a replay stopped before a segment that it may know. */
export const enum Halt {
  AtEnd = -1,
  AtLimit = -2,
}

/** It is odd, so no two answers have the same hash. */
const GOLDEN_RATIO = 0x9e3779b1;

/**
 * A function of a position in the stream. It follows the tape from the segment in hand, putting each question again, and
 * leaves in hand the one at which it stops. It returns a `Halt`, or the address from which to hang what is new.
 */
export function playerOf({ state, stream, charged }: Common, tape: Tape, limit: Cell): Routine {
  const procedure = new Procedure(1);
  const [end] = procedure.parameters;
  const [at, start, base, logEnd, answer, hash, data, firstField] = Array.from({ length: 8 }, () => procedure.local());
  const [enter, next, forked, again] = [Symbol(), Symbol(), Symbol(), Symbol()];
  const stop = (link: Value): Code => [
    tape.start.set(start),
    tape.base.set(base),
    tape.logEnd.set(logEnd),
    result(link),
  ];
  const follow = (offset: number, from: Code): Code =>
    procedure.with(load(offset, from), (to) => [when(isZero(to), stop(add(from, offset))), at.set(to)]);

  const replay = ({ question: { fields, choices, put }, times }: EntryType): Code => {
    const wordAt = (index: number): Code => load(Header.Bytes + 4 * index, at);
    const known = Object.fromEntries(fields.map((field, i) => [field, i === 0 ? firstField : wordAt(i)]));
    const fork = Header.Bytes + 4 * (fields.length + times);
    const goOn = (own: Value): Code => {
      if (choices !== undefined)
        return typeof own === 'number' ? follow(fork + 4 * own, at) : follow(fork, add(at, shl(own, 2)));
      const other = [answer.set(own), increase(at, fork + Fork.Other), jump(forked)];
      return [when(ne(load(fork + Fork.Answer, at), own), other), increase(at, fork + Fork.Bytes)];
    };
    const note = (own: Value): Code => [store(tape.log, logEnd, own), increase(logEnd, 4), goOn(own)];
    const reply = (own: Value): Code => {
      if (choices === 1) return [increase(logEnd, 4), increase(at, fork), jump(next)];
      return [typeof own === 'number' ? note(own) : procedure.with(own, note), jump(next)];
    };
    return [
      // Questions read these two most often.
      data.set(load(stream.data, add(start, load16(Header.Offset, at)))),
      only(fields.length > 0, firstField.set(wordAt(0))),
      put(
        { ...(known as Record<keyof Fields, Code>), procedure, data },
        Array.from({ length: times }, (_, i) => add(base, wordAt(fields.length + i))),
        reply,
      ),
    ];
  };

  /** Adds the leaf's cycles to the totals, four causes at a time as far as they go. */
  const charge = (cell: Cell, cause: number): Code => {
    const offset = Leaf.Charges + 4 * cause;
    if (cause >= charged.length - (charged.length % 4)) return increase(cell, load(offset, at));
    return only(cause % 4 === 0, addFour(4 * cell.index, offset, at));
  };
  const leaf = [
    charged.map(charge),
    increase(base, load(Leaf.Cycles, at)),
    increase(start, load16(Header.Offset, at)),
    at.set(load(Leaf.Root, at)),
    jump(enter),
  ];

  const newTwig = [
    store(Twig.Answer, tape.top, answer),
    [0, 4].map((side) => store(Twig.Others + side, tape.top, 0)),
    increase(tape.top, Twig.Bytes),
  ];
  /** `at` is the address of a link to a twig. */
  const findTwig = [
    hash.set(mul(answer, GOLDEN_RATIO)),
    loop(
      again,
      when(isZero(load(0, at)), [newTwig, stop(at)]),
      at.set(load(0, at)),
      when(eq(load(Twig.Answer, at), answer), [increase(at, Twig.Bytes), jump(next)]),
      increase(at, add(Twig.Others, shl(shr(hash, 31), 2))),
      hash.set(shl(hash, 1)),
      jump(again),
    ),
  ];

  const bodies = [leaf, ...tape.types.map(replay)];
  const labels = bodies.map(() => Symbol());
  const commonest = tape.types
    .map(({ question }, i) => ({ rank: question.rank ?? Infinity, type: i + 1 }))
    .filter(({ rank }) => rank < Infinity)
    .sort((a, b) => a.rank - b.rank)
    .map(({ type }) => type);
  const choose = procedure.with(load8(Header.Type, at), (own) => [
    [...commonest, LEAF].map((type) => jumpIf(eq(own, type), labels[type])),
    jumpBy(own, labels),
  ]);
  const parts = [...bodies.map((body, type) => [labels[type], body] as const), [forked, findTwig] as const];
  const segments = loop(
    enter,
    tape.root.set(at),
    logEnd.set(0),
    when(gt(add(start, load(Root.Length, at)), end), stop(Halt.AtEnd)),
    when(gt(base, limit), stop(Halt.AtLimit)),
    follow(Root.First, at),
    loop(next, labelled(choose, parts)),
  );
  return procedure.build([at.set(tape.root), start.set(tape.start), base.set(tape.base), segments], state.memory);
}
