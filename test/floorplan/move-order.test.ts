import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderMoves } from '#src/floorplan/online/move-order.js';
import { range, RUNS, upTo } from './grid.js';

function* orders(items, length = items.length) {
  if (length === 0 || items.length === 0) return yield [];
  for (const item of items)
    for (const rest of orders(
      items.filter((own) => own !== item),
      length - 1,
    ))
      yield [item, ...rest];
}

/** Constraints C1 to C4 of Diessel and ElGindy. The moves from `harmless` on remove nothing. */
function play({ newcomer, moves }, order, harmless = Infinity) {
  const removed = new Map(newcomer.covered.map((id) => [id, 0]));
  let [time, delay] = [newcomer.size, 0];
  order.forEach((id, step) => {
    for (const own of [id, ...(step < harmless ? moves[id].covered : [])])
      if (!removed.has(own)) removed.set(own, time);
    delay = Math.max(delay, time - removed.get(id));
    time += moves[id].size;
  });
  return { delay, suspended: [...removed.keys()].filter((id) => !order.includes(id)) };
}

const least = (choices, costOf) => Math.min(...[...choices].map(costOf));
const optimum = (problem) => least(orders(range(problem.moves.length)), (order) => play(problem, order).delay);

/** The paper's f*, by trying every order of the suspended tasks. */
const estimate = (problem, start) =>
  least(orders(play(problem, start).suspended), (rest) => play(problem, [...start, ...rest], start.length).delay);

const problems = upTo(5).chain((count) => {
  const write = fc.record({ size: upTo(30), covered: fc.uniqueArray(fc.nat(count - 1), { maxLength: 3 }) });
  return fc.record({ newcomer: write, moves: fc.array(write, { minLength: count, maxLength: count }) });
});

test('each step takes a move whose lookahead reaches the least estimate, and a full lookahead beats every order', () => {
  const optimal = { 1: 0, 2: 0 };
  const holds = (problem) => {
    const { newcomer, moves } = problem;
    const best = optimum(problem);
    expect(play(problem, orderMoves(newcomer, moves, moves.length)).delay).toBe(best);
    for (const lookahead of [1, 2]) {
      const order = orderMoves(newcomer, moves, lookahead);
      expect(order.toSorted()).toEqual(range(moves.length));
      const reach = (steps, depth) =>
        least(orders(order.slice(steps), depth), (next) => estimate(problem, [...order.slice(0, steps), ...next]));
      for (const step of range(order.length)) expect(reach(step + 1, lookahead - 1)).toBe(reach(step, lookahead));
      optimal[lookahead] += +(play(problem, order).delay === best);
    }
  };
  fc.assert(fc.property(problems, holds), RUNS);
  expect(optimal[2]).toBeGreaterThan(optimal[1]);
});

test('Lemma 1: one step is optimal if no move removes another task', () => {
  const holds = ({ newcomer, moves: given }) => {
    const problem = { newcomer, moves: given.map(({ size }) => ({ size, covered: [] })) };
    expect(play(problem, orderMoves(newcomer, problem.moves, 1)).delay).toBe(optimum(problem));
  };
  fc.assert(fc.property(problems, holds), RUNS);
});
