import fc from 'fast-check';
import { commaOptions } from '#src/comma/options.js';
import { syntheticGraph } from '#src/comma/synthetic.js';

export const optionsOf = (set = {}) => commaOptions.parse(set);

/** `modules` may be a count, and a link is [from, to, bits] by index. */
export function graphOf(modules, links = [], pads = []) {
  const listed = Array.isArray(modules) ? modules : Array(modules).fill({});
  return {
    name: 'g',
    modules: listed.map((module, at) => ({ id: `m${at}`, type: `t${at}`, clbs: 60, noMerge: [], ...module })),
    links: links.map(([from, to, bits]) => ({ from, to, bits })),
    pads,
    placeOf: (key) => key.join('.'),
  };
}

/** The thesis's kind of graph, with its links `scale` times as wide. */
export function dataflow({ modules = 200, scale = 1, ...recipe } = {}) {
  const usual = { stages: Math.ceil(0.12 * modules), types: Math.ceil(modules / 5), clbs: 60, deviation: 0 };
  const made = syntheticGraph({ modules, ...usual, fanOut: 30, seed: 1, ...recipe }, Infinity);
  const indexOf = (id) => Number(id.slice(1)) - 1;
  return graphOf(
    made.modules,
    made.links.map(({ from, to, bits }) => [indexOf(from), indexOf(to), bits * scale]),
  );
}

export const PADS = [
  { id: 'left', at: { side: 'left', row: 0 } },
  { id: 'centre', at: { side: 'centre', row: 33 } },
  { id: 'right', at: { side: 'right', row: 57 } },
  { id: 'anywhere' },
];

/** Distinct arcs among slots and `PADS`. */
export function anyArcs(slots, maxBits, maxLength) {
  const end = fc.integer({ min: -PADS.length, max: slots - 1 });
  const arc = fc.record({ from: end, to: end, bits: fc.integer({ min: 1, max: maxBits }) });
  return fc.uniqueArray(
    arc.filter(({ from, to }) => from !== to && (from >= 0 || to >= 0)),
    { selector: ({ from, to }) => `${from} ${to}`, minLength: 1, maxLength, size: 'max' },
  );
}

export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
