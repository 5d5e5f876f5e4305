import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { Header, SegmentType } from '#src/isa/elf.js';
import { readElf } from '#src/isa/elf-read.js';
import { encodeImage, readImage } from '#src/rfu/image.js';
import { timed } from '../support/api.js';
import { ROOT, scratchFolder } from '../support/tools.js';

const path = join(scratchFolder(), 'bad.elf');
/** It has bits, tables and a shared mapping. It has no checksum, so damage gets as far as it can. */
const GOOD = readFileSync(join(ROOT, 'test/formats/des-rfu.format2.elf'));
const ELF = readElf(GOOD, 'good.elf');
const IMAGE = readImage(ELF);

function drawer(seed) {
  const random = seedrandom.alea(seed);
  const below = (limit) => Math.floor(random() * limit);
  return { below, oneOf: (items) => items[below(items.length)] };
}

function withTable(table) {
  const bytes = Buffer.concat([GOOD, Buffer.from(JSON.stringify(table))]);
  let at = GOOD.readUInt32LE(Header.SegmentsOffset);
  while (GOOD.readUInt32LE(at) !== SegmentType.RfuNote) at += 32;
  bytes.writeUInt32LE(GOOD.length, at + 4);
  bytes.writeUInt32LE(bytes.length - GOOD.length, at + 16);
  return bytes;
}

/** Anything but a result or one of our own messages is thrown. */
async function outcomeOf(bytes) {
  writeFileSync(path, bytes);
  try {
    const result = await timed(path, { 'reconfig.codec': 'vector' }, { args: ['1', '0'], maxInstructions: 300_000 });
    JSON.stringify(result, (_, value) => (typeof value === 'number' && expect(value).not.toBeNaN(), value));
    return 'ran';
  } catch (error) {
    if (/^\S*bad\.elf: with RFUOPs, .* no speed-up to report/.test(error.message)) return 'differs';
    if (!['InputError', 'GuestError'].includes(error.name)) throw error;
    return error.name;
  }
}

test('a changed byte anywhere in the RFUOP table is refused, or changes nothing that is read', () => {
  const { below } = drawer('bytes');
  const small = { ...IMAGE, rfuops: IMAGE.rfuops.slice(0, 1) };
  const note = encodeImage(small);
  expect(readImage({ ...ELF, rfuNote: note })).toEqual(small);
  let refused = 0;
  for (let round = 0; round < 100; round++) {
    const rfuNote = Buffer.from(note);
    rfuNote[below(note.length)] ^= 1 << below(4);
    try {
      expect(readImage({ ...ELF, rfuNote })).toEqual(small);
    } catch (error) {
      expect(error.message).toMatch(/^good.elf: its RFUOP table is (damaged|format)/);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(90);
});

test('a table with a wrong value and no checksum never crashes us', async () => {
  const { below, oneOf } = drawer('values');
  const outcomes = new Set();
  for (let round = 0; round < 14; round++) {
    const table = structuredClone(IMAGE);
    let [outer, key] = [table, round % 2 ? 'rfuops' : oneOf(Object.keys(table))];
    while (typeof outer[key] === 'object' && Object.keys(outer[key]).length > 0 && below(10) > 0)
      [outer, key] = [outer[key], oneOf(Object.keys(outer[key]))];
    const value = outer[key];
    if (Array.isArray(value)) value.pop();
    else outer[key] = typeof value === 'number' ? oneOf([0, value + 1, 31, 2 ** 20, 2 ** 32 - 1]) : 'table';
    outcomes.add(await outcomeOf(withTable(table)));
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(['InputError', 'ran']));
});

test('damage to the new code, the vector table or a configuration never crashes us', async () => {
  const { below } = drawer('segments');
  const outcomes = new Set();
  for (const { fileOffset, data } of ELF.segments.filter(({ added }) => added)) {
    for (let round = 0; round < 6; round++) {
      const bytes = Buffer.from(GOOD);
      bytes[fileOffset + below(round % 2 ? 64 : data.length)] = below(256);
      outcomes.add(await outcomeOf(bytes));
    }
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(['InputError', 'differs', 'ran']));
});
