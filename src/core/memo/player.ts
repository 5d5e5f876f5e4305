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
  ne,
  only,
  result,
  shl,
  store,
  type Value,
  when,
} from '../../kernel/wasm/code.js';
import { Procedure } from '../../kernel/wasm/procedure.js';
import type { Routine } from '../../kernel/wasm/runtime.js';
import type { Common } from '../common.js';
import type { Cell } from '../state.js';
import type { Fields } from '../step.js';
import { type EntryType, Fork, Header, LEAF, Leaf, Root, type Tape } from './tape.js';

/** Why a replay stopped before a segment that it may know. */
export const enum Halt {
  AtEnd = -1,
  AtLimit = -2,
}

/**
 * A function of a position in the stream. It follows the tape from the segment in hand, putting each question again, and
 * leaves in hand the one at which it stops. It returns a `Halt`, or the address from which to hang what is new.
 */
export function playerOf({ state, stream, charged }: Common, tape: Tape, limit: Cell): Routine {
  const procedure = new Procedure(1);
  const [end] = procedure.parameters;
  const [at, start, base, logEnd, answer, data, lead] = Array.from({ length: 7 }, () => procedure.local());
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
    const known = Object.fromEntries(fields.map((field, i) => [field, i === 0 ? lead : wordAt(i)]));
    const fork = Header.Bytes + 4 * (fields.length + times);
    const goOn = (own: Value): Code => {
      if (choices !== undefined)
        return typeof own === 'number' ? follow(fork + 4 * own, at) : follow(fork, add(at, shl(own, 2)));
      const other = [answer.set(own), increase(at, fork), jump(forked)];
      return [when(ne(load(fork + Fork.Answer, at), own), other), increase(at, fork + Fork.Bytes)];
    };
    const note = (own: Value): Code => [store(tape.log, logEnd, own), increase(logEnd, 4), goOn(own)];
    const reply = (own: Value): Code => [
      choices === 1
        ? [increase(logEnd, 4), increase(at, fork)]
        : typeof own === 'number'
          ? note(own)
          : procedure.with(own, note),
      jump(next),
    ];
    return [
      data.set(load(stream.data, add(start, load16(Header.Offset, at)))),
      only(fields.length > 0, lead.set(wordAt(0))),
      put(
        { ...(known as Record<keyof Fields, Code>), procedure, data },
        Array.from({ length: times }, (_, i) => add(base, wordAt(fields.length + i))),
        reply,
      ),
    ];
  };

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

  const newFork = [
    store(Fork.Answer, tape.top, answer),
    store(Fork.Other, tape.top, 0),
    increase(tape.top, Fork.Bytes),
  ];
  const findFork = loop(
    again,
    when(isZero(load(Fork.Other, at)), [newFork, stop(add(at, Fork.Other))]),
    at.set(load(Fork.Other, at)),
    jumpIf(ne(load(Fork.Answer, at), answer), again),
    increase(at, Fork.Bytes),
    jump(next),
  );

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
  const parts = [...bodies.map((body, type) => [labels[type], body] as const), [forked, findFork] as const];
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
