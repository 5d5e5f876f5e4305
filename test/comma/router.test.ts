import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deviceOf, PARTS } from '#src/comma/device.js';
import { harnessFrames } from '#src/comma/frames.js';
import { Router } from '#src/comma/router.js';
import { expectSound, xyOf } from './checker.js';
import { anyArcs, optionsOf, PADS, sum } from './graphs.js';

const LX15 = deviceOf('xc4vlx15', 4);
const route = (arcs, set, device = LX15) =>
  new Router(device, PADS, optionsOf(set)).route(arcs.map(([from, to, bits]) => ({ from, to, bits })));
const pathsOf = ({ routes }) => routes.map(({ bits, cells }) => `${bits}: ${cells.map(xyOf).join(' ')}`);

test('no boundary is over capacity, and every bit arrives', () => {
  const layouts = fc.tuple(fc.constantFrom(...PARTS.keys()), fc.constantFrom(2, 4, 8)).map((pair) => deviceOf(...pair));
  const outcomes = { blocked: 0, full: 0, split: 0 };
  const property = fc.property(
    layouts.chain((device) => fc.tuple(fc.constant(device), anyArcs(device.slots, 12 * device.channelWidth, 30))),
    ([device, arcs]) => {
      const harness = new Router(device, PADS, optionsOf()).route(arcs);
      if (harness.blocked) return void outcomes.blocked++;
      expect(expectSound(device, PADS, harness.routes)).toBe(harness.peakUse);
      const carried = ({ from, to }) => harness.routes.filter((own) => own.from === from && own.to === to);
      expect(arcs.map((arc) => sum(carried(arc).map(({ bits }) => bits)))).toEqual(arcs.map(({ bits }) => bits));
      outcomes.full += +(harness.peakUse === 1);
      outcomes.split += +(harness.routes.length > arcs.length);
    },
  );
  fc.assert(property, { seed: 11, numRuns: 200 });
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(10);
});

test('a wire leaves by the side that Algorithm 3 prefers', () => {
  const paths = [2, 4, 1].flatMap((to) => pathsOf(route([[0, to, 1]])));
  expect(paths).toEqual(['1: 1,1 1,2 1,3', '1: 1,1 0,1 0,2 0,3 0,4 0,5 1,5', '1: 1,1 2,1 3,1']);
});

test('a bus fills all three vertical channels, and one more bit is refused', () => {
  const { routes } = route([[0, 6, 140]]);
  const bitsAt = (cell) => sum(routes.filter(({ cells }) => cells.includes(cell)).map(({ bits }) => bits));
  expect([20, 22, 24].map(bitsAt)).toEqual([35, 70, 35]);
  expect(route([[0, 6, 141]])).toEqual({ blocked: { from: 0, to: 6, bits: 141 }, bitsLeft: 1 });
  expect(route([[0, 6, 176]], { saturation: 1 }).peakUse).toBe(1);
});

test("a slot's side carries 24 bits a CLB, in and out together", () => {
  const { routes } = route([
    [0, 1, 200],
    [1, 0, 200],
  ]);
  expect(routes.filter(({ cells }) => cells.length === 3).map(({ bits }) => bits)).toEqual([200, 88]);
});

test('a pad is reached in its own cell, or beside the slot if it has no place', () => {
  expect(pathsOf(route([[~1, 1, 4]]))).toEqual(['4: 2,4 2,3 2,2 2,1 3,1']);
  const harness = route([[3, ~3, 4]], { congestion: 0 });
  expect([pathsOf(harness), harness.criticalPathNs]).toEqual([['4: 3,3 4,3'], 0.08]);
});

test('a change of harness costs the routes that differ, and no column more than its 20 routing frames', () => {
  const [a, b, wider] = [
    [6, 3, 1],
    [0, 1, 1],
    [0, 1, 9],
  ].map((arc) => route([arc]).routes);
  const frames = (before, after) => harnessFrames(LX15, before, after);
  expect([frames(a, a), frames(a, []), frames(a, [...a, ...b]), frames(b, wider), frames(a, b)]).toEqual([
    0, 32, 8, 8, 40,
  ]);
  const many = Array.from({ length: 11 }, (_, at) => ({ ...b[0], from: at }));
  expect(frames([], many)).toBe(4 * 20);
});

test('a boundary with no usable wire is not the fullest', () => {
  // The outer channels have 0.8 of a wire, and the way between slots 0 and 1 has 11.
  expect(route([[0, 1, 1]], { wiresPerClb: 1 }, deviceOf('xc4vlx15', 2)).peakUse).toBe(1 / 11);
});
