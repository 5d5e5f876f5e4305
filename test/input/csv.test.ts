import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTable } from '#src/input/csv/table.js';
import { scratchFolder } from '../support/tools.js';

const path = join(scratchFolder(), 'calls.csv');
const NAMES = ['dct', 'dc', 'größe', 'a b', 'x,y;z', '7'];
const COLUMNS = [
  { heading: 'module', names: new Map(NAMES.map((name, id) => [name, id])) },
  { heading: 'gap' },
  { heading: 'cycles' },
];

async function read(contents) {
  writeFileSync(path, contents);
  const all = [];
  await readTable(path, COLUMNS, ({ values, count }) => all.push([...values.subarray(0, 3 * count)]));
  return all.flat();
}

const CLEAN = 'module,gap,cycles\ndct,1500,20\ngröße,0,7\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['nothing odd', CLEAN],
  ['no last line end', CLEAN.trimEnd()],
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['Windows line ends', CLEAN.replaceAll('\n', '\r\n')],
  ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
  ['UTF-16 with tabs', utf16(`\uFEFF${CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`)],
  ['big-endian UTF-16 without a mark', utf16(CLEAN).swap16()],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['gzip', gzipSync(CLEAN)],
  ['gzipped UTF-16', gzipSync(utf16(`\uFEFF${CLEAN}`))],
  ['semicolons, and a line that says so', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
  ['another case and order', 'Cycles, MODULE ,Gap\n20,dct,1500\n7,größe,0\n'],
  ['a title, and empty rows', '"Calls, ""final""",,\n,,\n\nmodule,gap,cycles\n,,\ndct,1500,20\n \ngröße,0,7\n,,\n\n'],
  ['a title that names a column', `Module,,\n${CLEAN}`],
  ['empty columns on both sides', ',module,gap,cycles,,\n,dct,1500,20,,\n,größe,0,7,,\n'],
  ['a column of notes', 'module,gap,note,cycles\ndct,1500,"two\nlines",20\ngröße,0,,7\n'],
  ['quotes and spaces', '"module", "gap", "cycles"\n"dct", "1500" , 20\n größe ,0, 7 \n'],
  ['formatted numbers', 'module,gap,cycles\ndct,"1,500",2.0E+01\ngröße,0.00,7.000\n'],
  ['decimal commas', 'module;gap;cycles\ndct;1 500;20,00\ngröße;0;7,0\n'],
  ['thousands and decimals', 'module;gap;cycles\ndct;1.500,00;20\ngröße;0;7\n'],
  ['a Markdown fence', '```csv\ndct,1500,20\ngröße,0,7\n```\n'],
  ['no header', '\uFEFFdct,1500,20\ngröße,0,7\n'],
])('a file with %s reads like a clean one', async (_, contents) => {
  expect(await read(contents)).toEqual([0, 1500, 20, 2, 0, 7]);
});

test.each([
  [`${CLEAN}dct,-5,1\n`, ':4:2: the gap column has "-5", but must be a whole number from 0'],
  [`${CLEAN}\r\n\r\ndct,5,soon\n`, ':6:3: the cycles column has "soon"'],
  [`${CLEAN}dct,5,1.5\n`, ':4:3: the cycles column has "1.5"'],
  [`${CLEAN}dct,5 5,1\n`, ':4:2:'],
  [`${CLEAN}dct,0x10,1\n`, ':4:2:'],
  [`${CLEAN}dct,5\n`, ':4:3: the cycles column is empty'],
  [`${CLEAN}dct,9007199254740993,1\n`, 'under 2^53'],
  [`${CLEAN}d,5,1\n`, ':4:1: the module column has "d"'],
  [`${CLEAN}dcts,5,1\n`, ':4:1: the module column has "dcts"'],
  [`${CLEAN}dct,1,500,1\n`, ':4:4: this column has no heading'],
  [`${CLEAN}"dct,1,1\n`, ':4:1: a quote is not closed'],
  ['module,gap,note,cycles\ndct,1,"a\nb",2\ndct,x,,2\n', ':4:2:'],
  ['module;gap;cycles\ndct;1.500;1\n', 'thousands or a fraction'],
  ['module,gaps,cycles\ndct,1,1\n', ':1: the header has no gap column; is gaps meant?'],
  ['module,gap,cycles,Gap\n', ':1:4: a second gap column'],
  ['a,b,c\ndct,1,1\n', ':1: the headings must be module, gap, cycles, and not a, b, c'],
  ['', 'there is no header'],
  [gzipSync(CLEAN).subarray(0, 30), 'damaged or cut short'],
  [Buffer.from('PK\x03\x04\x00\x00 and much more that is not zero, as in a workbook'), 'not text'],
])('%j is refused', async (contents, message) => {
  await expect(read(contents)).rejects.toThrow(message);
});

test('whatever a CSV writer makes reads back, across the pieces in which a long file comes', async () => {
  const row = fc.tuple(fc.nat(NAMES.length - 1), fc.maxSafeNat(), fc.nat(999), fc.constantFrom('', 'note', 'a "b"\nc'));
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t'),
    record_delimiter: fc.constantFrom('\n', '\r\n'),
    quoted_string: fc.boolean(),
  });
  const readsBack = async (rows, options, isPlain, encode) => {
    const own = isPlain ? rows.map(([id, gap, cycles]) => [id % 4, gap % 1e6, cycles, '']) : rows;
    const all = Array.from({ length: 30_000 }, (_, i) => own[i % own.length]);
    const text = stringify(
      [['module', 'gap', 'cycles', 'note'], ...all.map(([id, ...rest]) => [NAMES[id], ...rest])],
      options,
    );
    expect((await read(encode(text))).join()).toBe(all.flatMap((cells) => cells.slice(0, 3)).join());
    const lines = text.split('\n').length;
    await expect(read(encode(`${text}dct${options.delimiter}x`))).rejects.toThrow(`:${lines}:2:`);
  };
  const encodings = fc.constantFrom(Buffer.from, utf16, gzipSync);
  await fc.assert(fc.asyncProperty(fc.array(row, { minLength: 3 }), style, fc.boolean(), encodings, readsBack), {
    seed: 1,
    numRuns: 8,
  });
});
