import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Phase, Scheduler } from '#src/kernel/scheduler.js';

test('events run by time, then ends before starts, then in the order of posting', () => {
  const events = fc.array(fc.tuple(fc.nat(5), fc.constantFrom(Phase.Finish, Phase.Start)), { size: 'medium' });
  const property = fc.property(events, fc.constantFrom(0, 2 ** 32 - 3, 2 ** 53 - 7), (posted, base) => {
    const scheduler = new Scheduler();
    const seen = [];
    posted.forEach(([time, phase], i) => scheduler.at(base + time, phase, () => seen.push([scheduler.now - base, i])));
    scheduler.advanceTo(base + 5);
    const expected = [];
    for (let now = 0; now <= 5; now++)
      for (const turn of [Phase.Finish, Phase.Start])
        posted.forEach(([time, phase], i) => time === now && phase === turn && expected.push([now, i]));
    expect(seen).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});

test('an end that a start posts for the same cycle runs before the other starts', () => {
  const scheduler = new Scheduler();
  const seen = [];
  scheduler.at(3, Phase.Start, () => scheduler.at(3, Phase.Finish, () => seen.push('end')));
  scheduler.at(3, Phase.Start, () => seen.push('start'));
  scheduler.advanceTo(3);
  expect(seen).toEqual(['end', 'start']);
});

test('advancing runs the events of the last cycle and none after it', () => {
  const scheduler = new Scheduler();
  const seen = [];
  for (const time of [4, 5, 6]) scheduler.at(time, Phase.Start, () => seen.push(time));
  scheduler.advanceTo(5);
  expect([seen, scheduler.now]).toEqual([[4, 5], 5]);
  scheduler.advanceTo(100);
  expect([seen, scheduler.now]).toEqual([[4, 5, 6], 100]);
});

test('a waiting host resumes after every event of the cycle that freed it', () => {
  const scheduler = new Scheduler();
  const seen = [];
  scheduler.at(9, Phase.Start, () => seen.push('same cycle'));
  scheduler.at(9, Phase.Finish, () => seen.push('awaited'));
  scheduler.at(10, Phase.Finish, () => seen.push('later'));
  scheduler.advanceUntil(() => seen.length > 0);
  expect([seen, scheduler.now]).toEqual([['awaited', 'same cycle'], 9]);
});

test.each([9, 10.5, NaN, Infinity, 2 ** 53])('an event at %d is refused at cycle 10', (time) => {
  const scheduler = new Scheduler();
  scheduler.advanceTo(10);
  expect(() => scheduler.at(time, Phase.Start, () => {})).toThrow('was posted at 10');
});

test('going back, and waiting for nothing, are errors', () => {
  const scheduler = new Scheduler();
  scheduler.advanceTo(10);
  expect(() => scheduler.advanceTo(9)).toThrow('cannot go back');
  expect(() => scheduler.advanceUntil(() => false)).toThrow('deadlock at cycle 10');
});
