/** Bitstreams for tests: real ones where they are at hand, and a writer that shares no code with the reader. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';

const FOLDER = process.env.RFUSIM_BITSTREAMS;

/** Real files keep their authors' licences, so they are not in the repository. */
export function lacksRealFiles() {
  if (!FOLDER) console.warn('skipping tests on real .bit files; set RFUSIM_BITSTREAMS to a folder with an INDEX.tsv');
  return !FOLDER;
}

export const realPath = (name) => join(FOLDER ?? '', name);

export function realFiles() {
  if (!FOLDER) return [];
  const [heading, ...rows] = readFileSync(realPath('INDEX.tsv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(heading.map((key, index) => [key, row[index]])));
}

/** Each byte is not zero with the given chance. */
export function randomBytes(length, seed, chance = 1) {
  const random = seedrandom.alea(String(seed));
  return new Uint8Array(length).map(() => (random() < chance ? 1 + Math.floor(random() * 255) : 0));
}

export const REGISTER = {
  crc: 0,
  far: 1,
  fdri: 2,
  cmd: 4,
  ctl: 5,
  mask: 6,
  lout: 8,
  mfwr: 10,
  flr: 11,
  cbc: 11,
  ctl1: 24,
};

/** `generation` is 1, 2 or 4. A write is [register, words or bytes], or 'check' for the CRC. */
export function bitFile(part, generation, writes, { closes = true } = {}) {
  const words = [0xffffffff, 0xaa995566];
  let crc = 0;
  const feed = (value, bits) => {
    for (let bit = 0; bit < bits; bit++)
      crc = (crc >>> 1) ^ ((crc ^ (value >>> bit)) & 1 ? (generation === 4 ? 0x82f63b78 : 0xa001) : 0);
  };
  const check = () => {
    words.push(crc);
    crc = 0;
  };
  const ending = closes ? ['check', ...(generation > 1 ? [[REGISTER.cmd, [13]]] : [])] : [];
  for (const write of [...writes, ...ending]) {
    if (write === 'check') {
      words.push(0x30000001);
      check();
      continue;
    }
    const [register, given] = write;
    const view = Array.isArray(given) ? undefined : Buffer.from(given);
    const data = view ? Array.from({ length: view.length / 4 }, (_, i) => view.readUInt32BE(4 * i)) : given;
    const head = 0x30000000 | (register << 13);
    words.push(...(data.length < 2048 ? [head | data.length] : [head, 0x50000000 | data.length]));
    for (const word of data) {
      words.push(word);
      feed(word, 32);
      feed(register, generation === 1 ? 4 : 5);
    }
    if (generation === 2 && register === REGISTER.fdri) check();
    if (generation > 1) words.push(0x20000000);
  }
  const payload = Buffer.alloc(4 + 4 * words.length);
  [4 * words.length, ...words].forEach((word, i) => payload.writeUInt32BE(word >>> 0, 4 * i));
  const text = (key, value) => Buffer.from(`${key}\0${String.fromCharCode(value.length + 1)}${value}\0`, 'latin1');
  const texts = [text('a', 'test.ncd'), text('b', part), text('c', '2020/01/01'), text('d', '00:00:00')];
  return Buffer.concat([Buffer.from('00090ff00ff00ff00ff0000001', 'hex'), ...texts, Buffer.from('e'), payload]);
}

/** An address, and frames with the pad that pushes the last of them in. */
export function run(address, frames, frameBytes) {
  return [
    [REGISTER.far, [address]],
    [REGISTER.fdri, Buffer.concat([frames, Buffer.alloc(frameBytes)])],
  ];
}

/** Some frames of a 7-series part, from the start of a column. */
export function partial(frames, column = 2, part = '7z010clg400') {
  return bitFile(part, 4, run(column << 7, frames, 404));
}

/** A copy with a few bytes changed, mostly near the ends where the headers are; or cut short. */
export function mutated(bytes, random) {
  const below = (limit) => Math.floor(random() * limit);
  if (random() < 0.1) return Buffer.from(bytes.subarray(0, below(bytes.length)));
  const copy = Buffer.from(bytes);
  for (let left = 1 + below(3); left > 0; left--) {
    const near = below(Math.min(200, copy.length));
    const at = [near, copy.length - 1 - near, below(copy.length)][below(3)];
    copy[at] = [copy[at] ^ (1 << below(8)), 0, 255, below(256)][below(4)];
  }
  return copy;
}
