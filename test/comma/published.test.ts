// The figures in Koh's thesis, and those that follow from its formulas. E5, the optical flow, is with the traces' tests.
import { expect, test } from 'vitest';
import { deviceOf, microseconds, PARTS } from '#src/comma/device.js';
import { harnessFrames, slotFrames } from '#src/comma/frames.js';
import { xOf, yOf } from '#src/comma/grid.js';
import { costOf, weightsOf } from '#src/comma/merge.js';
import { framesOf, planGraph, totalOf } from '#src/comma/plan.js';
import { Router } from '#src/comma/router.js';
import { Misfit, scheduleOf } from '#src/comma/schedule.js';
import { dataflow, graphOf, optionsOf } from './graphs.js';

const lx = (size, width = 4) => deviceOf(`xc4vlx${size}`, width);
const epochsOf = (graph, device, set) => scheduleOf(graph, device, optionsOf(set));

test.each([
  [15, 8, [140, 96, 32], 50.0],
  [25, 12, [168, 120, 48], 46.4],
  [40, 16, [224, 168, 80], 41.7],
  [60, 16, [336, 264, 144], 36.5],
  [80, 20, [364, 288, 160], 35.7],
  [100, 24, [420, 336, 192], 34.4],
  [160, 24, [588, 480, 288], 31.8],
  [200, 24, [784, 648, 400], 30.2],
])('E1: the LX%i has the slots of Tables 3.1 and 8.1', (size, slots, clbs, wiring) => {
  expect([lx(size).slots, [2, 4, 8].map((width) => lx(size, width).slotClbs)]).toEqual([slots, clbs]);
  expect(100 * lx(size).wiringShare).toBeCloseTo(wiring, 1);
});

test('E2: a frame, a column, a CLB and a whole slot take their times', () => {
  const frames = slotFrames(lx(15), 1, optionsOf({ slotLoad: 'whole-slot' }));
  expect([microseconds(1), microseconds(22), frames, microseconds(frames)]).toEqual([0.41, 9.02, 176, 72.16]);
  expect(microseconds(lx(15).fullFrames) / (64 * 24)).toBeCloseTo(0.56, 2);
});

test('E3: full loads', () => {
  expect([15, 200].map((size) => microseconds(lx(size).fullFrames))).toEqual([865.92, 12555.84]);
});

test('E4: frames of the first Virtex, at 50 MB/s', () => {
  expect([384, 1248].map((bits) => microseconds(1, bits, { bits: 8, MHz: 50 }))).toEqual([0.96, 3.12]);
});

test.each([
  [15, [2, 1, 1]],
  [25, [3, 2, 1]],
  [40, [4, 2, 1]],
  [60, [7, 4, 3]],
])('E6: a slot of the LX%i holds the modules of Table 8.2', (size, expected) => {
  const inSlot = (clbs) => epochsOf(dataflow({ clbs }), lx(size))[0].occupants[0].modules.length;
  expect([35, 60, 85].map(inSlot)).toEqual(expected);
});

test.each([
  [15, [17, 34], 34],
  [25, [10, 10], 20],
  [40, [5, 8, 15], 15],
  [60, [3, 4, 8], 15],
  [80, [2, 3, 6], 12],
  [100, [2, 2, 4], 10],
  [160, [2, 2, 3], 10],
  [200, [1, 1, 2], 10],
])(
  'E7: 200 modules take the epochs of Tables 8.3 and 8.4 on the LX%i, in any shape',
  (size, clustered, unclustered) => {
    for (const graph of [dataflow(), dataflow({ seed: 2, stages: 200 }), graphOf(200)]) {
      expect(clustered.map((_, at) => epochsOf(graph, lx(size, 2 << at)).length)).toEqual(clustered);
      expect(epochsOf(graph, lx(size, 2), { cluster: false })).toHaveLength(unclustered);
    }
  },
);

test('E7: a graph of one epoch takes no time', () => {
  expect(totalOf(planGraph(dataflow(), optionsOf({ device: 'xc4vlx200' }), 1).plan, framesOf)).toBe(0);
});

test('E8: modules of 60 CLBs fit all but two devices at channel width 8', () => {
  const fit = (name) => () => epochsOf(graphOf(1), deviceOf(name, 8));
  const names = [...PARTS.keys()];
  for (const name of names.slice(0, 2)) expect(fit(name)).toThrow(Misfit);
  expect(120 * names.slice(2).flatMap((name) => fit(name)()).length).toBe(720);
});

test("E9: chapter 8's load doubles from the LX15 to the LX25, where chapter 6's grows by a quarter", () => {
  const loadOf = (device, slotLoad) => {
    const { steps } = planGraph(graphOf(40), optionsOf({ device, slotLoad, merge: 'none' }), 1).plan;
    return microseconds(steps[1].slotFrames[0]);
  };
  expect(['xc4vlx15', 'xc4vlx25'].map((device) => loadOf(device, 'largest-module'))).toEqual([45.1, 90.2]);
  expect(['xc4vlx15', 'xc4vlx25'].map((device) => loadOf(device, 'whole-slot'))).toEqual([72.16, 90.2]);
});

test('E10: the route of Figure 6.8', () => {
  const route = (congestion, bits) =>
    new Router(lx(15), [], optionsOf({ congestion })).route([{ from: 6, to: 3, bits }]);
  const { routes, criticalPathNs } = route(0, 1);
  const paths = routes.map(({ cells }) => cells.map((cell) => `${xOf(cell)},${yOf(cell)}`).join(' '));
  expect([paths, criticalPathNs]).toEqual([['1,7 2,7 2,6 2,5 2,4 2,3 3,3'], 2.88]);
  expect(harnessFrames(lx(15), [], routes)).toBe(32);
  // Forty wires fill the 4 columns of the centre channel in each of 3 rows of frames; one is a route by either price.
  const framesOfBus = (bits, unit) => harnessFrames(lx(15), [], route(0, bits).routes, unit);
  expect([framesOfBus(40, 'route'), framesOfBus(1, 'wire'), framesOfBus(40, 'wire')]).toEqual([32, 32, 3 * 4 * 20]);
  // 28 of its 36 CLBs are left southwards, through 4 CLBs, and the last 8 eastwards, through 12.
  expect(route(1, 44).criticalPathNs).toBeCloseTo(0.08 * (28 * (1 + 44 / 70.4) + 8 * (1 + 44 / 211.2)), 5);
});

test('E11: of the three options in Figure 6.7, the empty slot wins when φ is over 17', () => {
  const offers = [
    { hostBits: 92, sharedBits: 0, likelyBits: 0, isEmpty: true },
    { hostBits: 84, sharedBits: 8, likelyBits: 18, isEmpty: false },
    { hostBits: 80, sharedBits: 12, likelyBits: 0, isEmpty: false },
  ];
  const costs = (set) => offers.map((offer) => costOf(offer, weightsOf(lx(15), optionsOf(set))));
  expect(costs({ countHostBits: false, emptySlotBits: 18 })).toEqual([-18, -17, -12]);
  expect(costs({})).toEqual([92 - 71, 84 - 17, 80 - 12]);
});

test('E12: φ', () => {
  const devices = [lx(15, 2), lx(15, 4), lx(15, 8), lx(200, 8)];
  expect(devices.map((device) => weightsOf(device, optionsOf()).emptySlotBits)).toEqual([88, 71, 36, 440]);
});
