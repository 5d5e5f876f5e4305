import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { InputError } from '#src/input/errors.js';
import { nearest } from '#src/input/nearest.js';
import {
  assignmentLayer,
  fileLayers,
  keysIn,
  parseAssignment,
  parseAxis,
  resolveSettings,
} from '#src/input/settings.js';
import { scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();
const section = (shape) => z.strictObject(shape).prefault({});
const schema = z
  .strictObject({
    core: section({
      width: z.int().min(1).max(32).default(4),
      window: z.int().min(1).max(512).default(16),
      clockMHz: z.number().positive().default(600),
    }),
    rfu: section({
      rows: z.int().min(1).max(99).default(32),
      latencyModel: z.enum(['C', '2C', '1']).default('C'),
      cache: section({ enabled: z.boolean().default(true) }),
    }),
    passes: z.array(z.enum(['localize', 'combine'])).default(['localize', 'combine']),
  })
  .superRefine(({ core }, context) => {
    if (core.window >= core.width) return;
    context.addIssue({ code: 'custom', path: ['core', 'window'], message: 'must be at least core.width' });
  });

function saved(name, text) {
  mkdirSync(dirname(join(scratch, name)), { recursive: true });
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

const presets = new Map([
  ['chimaera', saved('presets/chimaera.yaml', 'core: { width: 2, window: 64 }\nrfu.rows: 8\n')],
]);
const set = (text) => assignmentLayer(Object.fromEntries([parseAssignment(text, '--set')]), '--set');
const file = (text) => fileLayers(saved('my.yaml', text), presets);

function complaintOf(layers) {
  try {
    resolveSettings(schema, layers());
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message.replaceAll(`${scratch}/`, '');
  }
  return 'none';
}

describe('settings', () => {
  it('come from the last layer that gives each, or from its default', () => {
    saved('deep/base.json', '{"extends": "chimaera", "core": {"width": 8}, "passes": ["localize"]}');
    saved('deep/top.yaml', 'extends: base.json\ncore:\nrfu:\n  cache.enabled: no\npasses: [combine]\n');
    expect(resolveSettings(schema, [...fileLayers('deep/top.yaml', presets, scratch), set('rfu.rows=9')])).toEqual({
      core: { width: 8, window: 64, clockMHz: 600 },
      rfu: { rows: 9, latencyModel: 'C', cache: { enabled: false } },
      passes: ['combine'],
    });
  });

  it('are frozen throughout, and serve as a layer in turn', () => {
    const settings = resolveSettings(schema, [set('core.width=8')]);
    expect([settings, settings.rfu.cache, settings.passes].map(Object.isFrozen)).toEqual([true, true, true]);
    expect(resolveSettings(schema, [assignmentLayer(settings, 'base')])).toEqual(settings);
  });

  it.each([
    ['rfu.latencyModel=1', '1'],
    ['rfu.latencyModel=2C', '2C'],
    ['rfu.latencyModel=2c', '2C'],
    ['passes=[Combine, " localize"]', ['combine', 'localize']],
    ['core.width = 0x10', 16],
    ['core.width="8"', 8],
    ['core.clockMHz=1_000', 1000],
    ['rfu.cache.enabled=off', false],
    ['passes=combine, localize', ['combine', 'localize']],
    ['passes=[combine]', ['combine']],
    ['passes=combine', ['combine']],
    ['passes=[]', []],
    ['passes=', []],
  ])('take %s', (text, value) => {
    const names = text.split(/ ?=/)[0].split('.');
    expect(names.reduce((outer, name) => outer[name], resolveSettings(schema, [set(text)]))).toEqual(value);
  });

  it.each([
    ['core.width=0', 'core.width is 0, but must be a whole number from 1 to 32'],
    ['core.width=2.5', 'core.width is 2.5, but must be a whole number from 1 to 32'],
    ['core.width=', 'core.width is empty, but must be a whole number from 1 to 32'],
    [
      'core.clockMHz=1,500',
      'core.clockMHz is "1,500", but must be a number above 0; write one number, with a point for decimals and no commas',
    ],
    ['core.clockMHz=.inf', 'core.clockMHz is Infinity, but must be a number above 0'],
    ['rfu.latencyModel=P13', 'rfu.latencyModel is "P13", but must be one of 1, C, 2C'],
    ['rfu.cache.enabled=2', 'rfu.cache.enabled is 2, but must be true or false'],
    ['passes=combine,swar', 'passes has "swar", but each item must be one of localize, combine'],
    ['core=4', 'core is 4, but must be a section with the keys width, window, clockMHz'],
    ['core.width=32', 'core.window is 16, but must be at least core.width'],
    ['rows=4', 'unknown key rows; did you mean rfu.rows?'],
    ['rfu.cache.associativity=4', 'unknown key rfu.cache.associativity; rfu.cache has enabled'],
    ['__proto__.polluted=1', 'unknown key __proto__.polluted; the top level has core, rfu, passes'],
    ['core.width', 'expected key=value, but got "core.width"'],
    ['passes=[combine', 'cannot read the value of passes; close each quote, and write a list as [a, b]'],
  ])('refuse %s', (text, message) => {
    expect(complaintOf(() => [set(text)])).toBe(`--set: ${message}`);
  });

  it.each([
    ['core:\n  window: 8\n  widht: 2\n', 'my.yaml:3: unknown key core.widht; did you mean core.width?'],
    ['cor:\n  width: 2\n', 'my.yaml:2: unknown key cor.width; did you mean core.width?'],
    ['__proto__: { polluted: 1 }\n', 'my.yaml:1: unknown key __proto__.polluted; the top level has core, rfu, passes'],
    ['\nrfu.rows: 0\n', 'my.yaml:2: rfu.rows is 0, but must be a whole number from 1 to 99'],
    ['rfu.rows: 1\nrfu:\n  rows: 2\n', 'my.yaml:3: rfu.rows is also given at my.yaml:1; remove one'],
    ['{ rfu.rows: 1, rfu: { rows: 2 } }', 'my.yaml:1: rfu.rows is given twice; remove one'],
    ['\nextends: chimera\n', 'my.yaml:2: there is no preset chimera and no file chimera; did you mean chimaera?'],
    ['extends: [a, b]\n', 'my.yaml:1: extends must name one preset or file'],
    ['extends: ./my.yaml\n', 'my.yaml:1: extends goes round in a loop: my.yaml → my.yaml'],
  ])('refuse the file %j', (text, message) => {
    expect(complaintOf(() => file(text))).toBe(message);
  });

  it('follow a path with backslashes, and at most 100 files', () => {
    saved('chain/0.yaml', 'core.width: 3');
    for (let link = 1; link < 100; link++) saved(`chain/${link}.yaml`, `extends: ${link - 1}.yaml`);
    expect(resolveSettings(schema, file('extends: chain\\98.yaml')).core.width).toBe(3);
    expect(complaintOf(() => file('extends: chain/99.yaml'))).toMatch(/^chain.1.yaml:1: .* more than 100 files/);
  });

  it.each(['1,000,2,000', '0,05,0,1', '1,500, 2,500', '0,5, 0,25'])('refuse the axis %s', (values) => {
    expect(() => parseAxis(`key=${values}`, '--vary')).toThrow(/^--vary: key has .*one number or two/);
  });

  it.each(['0,100,200', '0, 100, 200', '1,0.05,0', '16,32, 64', '64,128, 256'])('take the axis %s', (values) => {
    expect(parseAxis(`key=${values}`, '--vary')[1]).toEqual(JSON.parse(`[${values}]`));
  });

  it('forgive a bad value that is overridden, but not an unknown key', () => {
    expect(complaintOf(() => [...file('core.width: 0\n'), set('core.width=1')])).toBe('none');
    expect(complaintOf(() => [...file('core.widht: 1\n'), set('core.width=1')])).toMatch(/^my.yaml:1: unknown key/);
  });

  it('are listed by dotted key', () => {
    const values = { core: { width: 1, window: undefined }, 'rfu.cache': { enabled: null }, passes: [] };
    expect(keysIn(values)).toEqual(['core.width', 'rfu.cache.enabled', 'passes']);
  });
});

it.each([
  ['CORE.WIDTH', 'core.width'],
  ['corewidth', 'core.width'],
  ['core.rows', 'rfu.rows'],
  ['l2x.ways', 'l2.ways'],
  ['reconfig.zzz', undefined],
  ['', undefined],
])('finds the nearest to %j', (word, expected) => {
  expect(nearest(word, ['core.width', 'core.rob', 'rfu.rows', 'l1d.ways', 'l2.ways', 'reconfig.bus'])).toBe(expected);
});
