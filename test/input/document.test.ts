import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readDocument } from '#src/input/document.js';
import { InputError } from '#src/input/errors.js';
import { readText } from '#src/input/text.js';
import { ROOT, scratchFolder, spawn } from '../support/tools.js';

const path = join(scratchFolder(), 'my.yaml');

function saved(content) {
  writeFileSync(path, content);
  return path;
}

describe('text', () => {
  const text = 'a: “café” €\nb: 2\n';
  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark and CRLF', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-8 with CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16LE with a mark', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
    ['UTF-16BE with a mark', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from('a: \x93caf\xe9\x94 \x80\nb: 2\n', 'latin1')],
  ])('is read from %s', (_, bytes) => {
    expect(readText(saved(bytes))).toBe(text);
  });

  it('is refused if it is binary or huge', () => {
    expect(() => readText(saved(Buffer.from('\x7fELF\x01\x01\0\0\0\0\0\0')))).toThrow(/not text/);
    expect(() => readText(saved(Buffer.alloc(2 ** 24 + 1, ' ')))).toThrow(/limit of 16 MiB/);
    expect(() => readText(saved(Buffer.from('PK\x03\x04\0 and so on, as in a workbook')))).toThrow(/save it as CSV/);
  });

  it('comes whole from a pipe, and is refused once that has given too much', () => {
    const config = (source) =>
      spawn('sh', [
        '-c',
        `${source} | "$0" "$1" config --config /dev/stdin`,
        process.execPath,
        `${ROOT}/dist/cli/main.js`,
      ]);
    expect(config('(yes "#" | head -50000; echo seed: 77)').stdout).toContain('seed: 77');
    expect(config('yes').stderr).toContain('over the limit of 16 MiB');
  });
});

describe('a document', () => {
  it.each([
    ['```yaml\na: 1\n```\n', { a: 1 }],
    ['a\u00a0:\n\u00a0 b:\u00a0"x\u00a0y"\n', { a: { b: 'x\u00a0y' } }],
    ['// mine\n{\n  // one\n  "a": "//b",\n}\n', { a: '//b' }],
    ['a:\n  //share/file\n', { a: '//share/file' }],
    ['a: &x 1\nb: *x\nc: &x [2]\nd: *x', { a: 1, b: 1, c: [2], d: [2] }],
    ['# only a comment\n', {}],
    ['---\na: 1\n---\n', { a: 1 }],
    ['format: 1\na: no\n', { a: 'no' }],
    ['{\n\t"format":1,\n\t"a":{"b":[1,2e3]}\n}', { a: { b: [1, 2000] } }],
    ['a: &x { p: 1, q: 1 }\nb: { <<: *x, q: 2 }\n', { a: { p: 1, q: 1 }, b: { p: 1, q: 2 } }],
  ])('is read from %j', (text, data) => {
    expect(readDocument(saved(text)).data).toEqual(data);
  });

  it('may use one anchor many times', () => {
    expect(readDocument(saved(`a: &x [1]\nb: [${'*x,'.repeat(500)}]`)).data.b).toEqual(Array(500).fill([1]));
  });

  it('may be 64 levels deep', () => {
    const flow = `${'['.repeat(63)}1${']'.repeat(63)}`;
    for (const text of [`a: ${flow}`, `a:\n${'- '.repeat(63)}1`])
      expect(readDocument(saved(text)).data.a).toEqual(JSON.parse(flow));
  });

  it('is refused if its tree would not fit in memory', () => {
    expect(() => readDocument(saved(`a: [${'[],'.repeat(1.4e6)}]`))).toThrow(/over the limit of 4 million/);
  });

  it('knows the line of each key', () => {
    const { lineOf } = readDocument(saved('# title\na:\n  b: 1\n  list:\n    - x\n    - y: 2\n'));
    const keys = [['a'], ['a', 'b'], ['a', 'list', 1, 'y'], ['a', 'absent'], ['absent']];
    expect(keys.map(lineOf)).toEqual([2, 3, 6, 2, undefined]);
  });

  const bomb = Array.from({ length: 9 }, (_, i) => `k${i + 1}: &k${i + 1} [${`*k${i},`.repeat(9)}]`).join('\n');
  it.each(
    [
      ['a: 1\nb: 2\na: 3\n', ':3: the key a is given twice'],
      ['{"a": {"b": 1,\n"b": 2}}', ':2: the key b is given twice'],
      ['a:\n\tb: 1\n', ':2: YAML does not allow tabs'],
      ['a: 1\nb: "open\n', ':3: missing closing "quote'],
      ['\n- a\n', ':2: expected keys and values'],
      ['a: 1\n---\nb: 2\n', ':2: a second document'],
      ['a: !!binary aGk=\n', ':1: unresolved tag'],
      ['a: &x [*x]\n', ':1: *x names no anchor'],
      ['a: 1\nformat: 2\n', ':2: format 2 is newer than this rfusim'],
      [`a: ${'['.repeat(1e6)}`, ':1: the nesting is more than 64'],
      ['format: one\n', ':1: format is "one", but must be 1'],
      [`k0: &k0 x\n${bomb}`, ':8: the aliases expand'],
      [`a: ${'['.repeat(70)}${']'.repeat(70)}`, ':1: the nesting is more than 64'],
      [`a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, ':1: the nesting is more than 64'],
    ].map((row) => row.reverse()),
  )('is refused with %s', (message, text) => {
    expect(() => readDocument(saved(text))).toThrow(InputError);
    expect(() => readDocument(path)).toThrow(path + message);
  });
});
