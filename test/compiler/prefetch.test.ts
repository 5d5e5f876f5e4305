import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bottomUp } from '#src/compiler/prefetch/bottom-up.js';
import { SOFTWARE } from '#src/compiler/prefetch/graph.js';
import { reachesOf } from '#src/compiler/prefetch/pap.js';
import { readElf } from '#src/isa/elf-read.js';
import { buildProgram } from '#src/toolchain/cc.js';
import { rewrite, timed } from '../support/api.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();

/** An edge is [from, to, count, length]. `modules` gives the RFUOP of each node that is one. */
function graphOf(edges, modules) {
  const count = 1 + Math.max(...edges.flatMap(([from, to]) => [from, to]));
  const nodes = Array.from({ length: count }, (_, id) => ({
    id,
    module: modules[id] ?? SOFTWARE,
    visits: 0,
    edges: [],
  }));
  for (const [from, to, times, length] of edges) {
    nodes[from].edges.push({ from: nodes[from], to: nodes[to], count: times, instructions: times * length });
    nodes[from].visits += times;
  }
  for (const node of nodes) node.visits ||= 1;
  return nodes;
}

const costsAt = ({ prospects }, node) => [0, 1].map((module) => Number(prospects[node].get(module).cost.toFixed(9)));

describe("Hauck and Li's algorithm", () => {
  test('gives their worked example', () => {
    // Their Figure 3: i, j, k and m, and the two configurations. Each of the first two nodes takes a cycle itself.
    const [X, Y, Z] = [90, 10, 80];
    const edges = [
      [0, 1, 10, Z + 1],
      [1, 2, 6, 1],
      [1, 3, 4, 1],
      [2, 4, 6, X],
      [3, 5, 4, Y],
    ];
    const result = bottomUp(graphOf(edges, { 4: 0, 5: 1 }), [100, 100]);
    expect(costsAt(result, 0)).toEqual([36, 9.2]);
    expect(costsAt(result, 1)).toEqual([41.4, 41.6]);
    // The top's choice holds until it cannot be reached, although the branch alone would choose the other.
    expect(result.choices.slice(0, 4)).toEqual([1, 1, 0, 1]);
  });

  test('takes a loop as one node of its mean length', () => {
    const edges = [
      [0, 1, 100, 2],
      [1, 0, 90, 3],
      [1, 2, 7, 3],
      [1, 3, 3, 3],
    ];
    const result = bottomUp(graphOf(edges, { 2: 0, 3: 1 }), [80, 80]);
    expect(costsAt(result, 0)).toEqual(
      [0.7 * 30 + 0.3 * 80, 0.7 * 80 + 0.3 * 30].map((cost) => expect.closeTo(cost, 9)),
    );
    expect(result.choices.slice(0, 2)).toEqual([0, 0]);
  });

  test('keeps a loop of phases apart, by cutting the edges that leave RFUOPs', () => {
    const edges = [
      [0, 1, 9, 50],
      [1, 2, 9, 1],
      [2, 3, 9, 50],
      [3, 0, 8, 1],
    ];
    expect(bottomUp(graphOf(edges, { 1: 0, 3: 1 }), [80, 80]).choices).toEqual([0, 0, 1, 1]);
  });
});

test('PAP is the chance of reaching a module with no conflicting one on the way', () => {
  const NODES = 9;
  const edges = fc.uniqueArray(
    fc.tuple(fc.nat(NODES - 1), fc.nat(NODES - 1), fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 20 })),
    {
      minLength: 16,
      selector: ([from, to]) => `${from} ${to}`,
    },
  );
  const conflict = (a, b) => a + b === 1;
  const agrees = (given) => {
    // Every node can also end the run.
    const nodes = graphOf([...given, ...Array.from({ length: NODES }, (_, from) => [from, NODES, 3, 1])], {
      2: 0,
      4: 1,
      6: 2,
      7: 0,
    });
    const reaches = reachesOf(nodes, conflict);
    for (const module of [0, 1, 2]) {
      let [chances, lengths] = [nodes.map(() => 0), nodes.map(() => 0)];
      const over = (node, term) =>
        node.module === module || (conflict(module, node.module) && node.module !== SOFTWARE)
          ? 0
          : node.edges.reduce((sum, edge) => sum + (edge.count / node.visits) * term(edge), 0);
      for (let step = 0; step < 500; step++) {
        lengths = nodes.map((node) =>
          over(node, ({ to, count, instructions }) => lengths[to.id] + (chances[to.id] * instructions) / count),
        );
        chances = nodes.map((node) => +(node.module === module) + over(node, ({ to }) => chances[to.id]));
      }
      for (const { id } of nodes) {
        const expected = {
          module,
          probability: expect.closeTo(chances[id], 6),
          distance: expect.closeTo(lengths[id] / chances[id], 4),
        };
        expect(reaches[id].find((reach) => reach.module === module)).toEqual(
          chances[id] < 0.0005 ? undefined : expected,
        );
      }
    }
  };
  fc.assert(fc.property(edges, agrees), { seed: 1, numRuns: 30 });
});

const ALL = { 'compiler.selection': 'all' };

describe('on a program whose phases overflow the array', () => {
  test.each([
    ['static', {}],
    ['pap', { 'reconfig.placement': 'fixed', 'reconfig.memory': 'fixed' }],
  ])('%s and optimal each halve the stalls, with the same output and RFUOPs', async (prefetch, machine) => {
    const set = { ...ALL, ...machine };
    const plain = await timed('stages', set);
    const { baseline, accelerated, bound } = await timed('stages', { ...set, 'reconfig.prefetch': prefetch });
    const stalls = plain.accelerated.configStallCycles;
    expect(bound.onDemand).toEqual({ cycles: plain.accelerated.cycles, configStallCycles: stalls });
    expect(accelerated.configStallCycles).toBeLessThan(stalls / 2);
    expect(bound.optimal.configStallCycles).toBeLessThan(stalls / 2);
    expect(accelerated.stdoutSha256).toBe(baseline.stdoutSha256);
    const calls = (timing) => timing.rfuops.map(({ expression, executions }) => [expression, executions]);
    expect(calls(accelerated)).toEqual(calls(plain.accelerated));
    expect(accelerated.instructions).toBeGreaterThan(plain.accelerated.instructions);
    expect(accelerated.instructions).toBeLessThan(1.01 * plain.accelerated.instructions);
  });
});

test('a pass takes out the prefetches that lose when they are timed', async () => {
  const set = {
    ...ALL,
    'rfu.mapping': 'estimate',
    'rfu.rows': 20,
    'reconfig.placement': 'fixed',
    'reconfig.memory': 'fixed',
    'reconfig.prefetch': 'placement-blind',
  };
  const part = { measure: 400_000 };
  const untried = await timed('phases', { ...set, 'compiler.tryPrefetches': false }, part);
  const { accelerated } = await timed('phases', set, { ...part, bound: false });
  expect(untried.accelerated.cycles).toBeGreaterThan(1.1 * untried.bound.onDemand.cycles);
  expect(accelerated.cycles).toBeLessThan(untried.bound.onDemand.cycles);
});

describe.skipIf(lacks(GCC, QEMU))('a kernel that is called from two places', () => {
  const SINGLE = {
    ...ALL,
    'reconfig.placement': 'single-context',
    'reconfig.memory': 'fixed',
    'reconfig.fixedCycles': 300,
  };
  const build = () => {
    const [source, elf] = ['sites.c', 'sites.elf'].map((name) => join(folder, name));
    const kernel = (name, step) => `KERNEL ${name}(unsigned x) { for (int i = 0; i < 30; i++) x = ${step}; return x; }`;
    writeFileSync(
      source,
      `#include <stdio.h>
       #define KERNEL __attribute__((noipa)) unsigned
       ${kernel('shared', '(x << 5 ^ x >> 3) + i')} ${kernel('left', '(x << 7 | x >> 9) - i')} ${kernel('right', '(x >> 2) + (x ^ i)')}
       KERNEL idle(unsigned x) { for (int i = 0; i < 200; i++) x *= x; return x; }
       int main(int argc, char **argv) {
         volatile unsigned x = argc, y = 0;
         for (int n = 0; n < 40; n++) {
           x = shared(x); y = idle(x); x = left(x); y = idle(x);
           x = shared(x); y = idle(x); x = right(x); y = idle(x);
         }
         // The divisions in printf would be RFUOPs too.
         putchar('a' + (x ^ y) % 26);
       }`,
    );
    buildProgram([source], elf);
    return elf;
  };

  test.each(['static', 'pap', 'conservative'])('has its successor prefetched at each by %s', async (prefetch) => {
    const { accelerated } = await timed(build(), { ...SINGLE, 'reconfig.prefetch': prefetch }, { bound: false });
    // What is only likely, the next turn, is not certain.
    expect(accelerated.misses).toBeLessThanOrEqual(prefetch === 'conservative' ? 41 : 1);
    expect(accelerated.prefetches.harmful).toBe(0);
  });

  test('is looked past by static, if the array holds it beside its successor', async () => {
    const set = { ...SINGLE, 'reconfig.placement': 'relocate', 'rfu.rows': 8, 'reconfig.fixedCycles': 450 };
    const { accelerated, bound } = await timed(build(), { ...set, 'reconfig.prefetch': 'static' });
    expect(bound.onDemand.configStallCycles).toBeGreaterThan(40 * 450);
    expect(accelerated.misses).toBeLessThanOrEqual(2);
  });

  test('keeps its PREFETCH instructions in the file, which act unless another policy is named', async () => {
    const elf = build();
    const { path } = await rewrite(elf, { set: { ...SINGLE, 'reconfig.prefetch': 'static' } });
    const text = Buffer.from(readElf(readFileSync(path), path).segments.find((s) => s.added && s.executable).data);
    const words = Array.from({ length: text.length / 4 }, (_, i) => text.readUInt32LE(4 * i));
    expect(words.filter((word) => (word & 0x707f) === 0x100b).length).toBeGreaterThanOrEqual(4);
    expect(execute(path, ['other', 'input'])).toMatchObject(qemu(elf, ['other', 'input']));

    const notices = [];
    const [own, off] = [
      await timed(path, SINGLE),
      await timed(path, { ...SINGLE, 'reconfig.prefetch': 'none' }, { onNotice: (n) => notices.push(n) }),
    ];
    expect([own.config.reconfig.prefetch, own.accelerated.misses <= 1, off.accelerated.misses]).toEqual([
      'static',
      true,
      160,
    ]);
    expect(notices.join()).toContain('load nothing unless reconfig.prefetch=static');
    await expect(timed(path, { ...SINGLE, 'reconfig.prefetch': 'pap' })).rejects.toThrow(
      'not compiled with the pap pass',
    );
  });
});
