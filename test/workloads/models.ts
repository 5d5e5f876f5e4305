/** What each workload should print, from library routines or from the plainest form of its algorithm. */
import { createCipheriv, createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';

const range = (length) => Array.from({ length }, (_, i) => i);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const hex = (word) => (word >>> 0).toString(16).padStart(8, '0');

export const checksumOf = (values, start = 0) => values.reduce((hash, value) => (hash * 31 + value) >>> 0, start);

export function generator(seed) {
  let state = seed;
  return () => (state = (state * 1664525 + 1013904223) % 2 ** 32);
}

export function picture(random, width, height) {
  const rows = [];
  let patches;
  for (const y of range(height)) {
    if (y % 11 === 0) patches = range(Math.floor(width / 13) + 1).map(() => 48 + (random() >>> 25));
    let left = patches[0];
    const blend = (x) => (left + (rows[y - 1]?.[x] ?? 0) + 2 * patches[Math.floor(x / 13)]) >> 2;
    rows.push(range(width).map((x) => (left = blend(x) + (random() >> 28))));
  }
  return rows;
}

function message(random) {
  return Buffer.from(range(32000).flatMap(() => [random()].flatMap((word) => [word >>> 24, word >>> 16])));
}

// prettier-ignore
const IMA_STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];

function imaDecode(state, code) {
  const step = IMA_STEPS[state.index];
  const change = (step >> 3) + sum([0, 1, 2].map((bit) => (code & (4 >> bit) ? step >> bit : 0)));
  state.index = clamp(state.index + (code & 4 ? 2 * (code & 3) + 2 : -1), 0, 88);
  return (state.predicted = clamp(state.predicted + (code & 8 ? -change : change), -32768, 32767));
}

/** Searches for the largest code that does not overshoot, and follows the decoder. */
function imaEncode(state, sample) {
  const step = IMA_STEPS[state.index];
  const error = sample - state.predicted;
  const reach = (code) => (code & 4 ? step : 0) + (code & 2 ? step >> 1 : 0) + (code & 1 ? step >> 2 : 0);
  const code = [7, 6, 5, 4, 3, 2, 1, 0].find((c) => reach(c) <= Math.abs(error)) + (error < 0 ? 8 : 0);
  imaDecode(state, code);
  return code;
}

function adpcmDecode(random) {
  const magnitudes = [7, 7, 6, 6, 3, 1, 1, 1].flatMap((count, magnitude) => Array(count).fill(magnitude));
  const sound = range(480).flatMap(() => {
    const pitch = 200000000 + (random() >>> 4);
    const state = { predicted: random() >> 20, index: 20 + (random() >>> 27) };
    return range(64).map((i) => {
      const noise = random();
      return imaDecode(state, magnitudes[noise >>> 27] + 8 * ((i * pitch + ((noise << 5) >>> 1)) >>> 31));
    });
  });
  return `decoded ${5 * sound.length} samples, checksum ${hex(checksumOf(sound))}\n`;
}

function adpcmEncode(random) {
  const speech = [];
  for (let syllable = 0; syllable < 40; syllable++) {
    const [pitch, quietness] = [50000000 + (random() >>> 6), 20 + (random() >>> 30)];
    for (let i = 1; i <= 640; i++) {
      const resonance = (13 * (speech.at(-1) ?? 0) - 7 * (speech.at(-2) ?? 0)) >> 3;
      speech.push(((i * pitch + (random() >>> 3)) >> quietness) + resonance);
    }
  }
  const state = { predicted: 0, index: 0 };
  const codes = range(4).map(() => speech.map((sample) => imaEncode(state, sample)))[3];
  const bytes = range(codes.length / 2).map((i) => codes[2 * i] + 16 * codes[2 * i + 1]);
  return `encoded ${4 * speech.length} samples, checksum ${hex(checksumOf(bytes))}\n`;
}

/** The search must find the motion that was planted, so this model does not search at all. */
function sad(random) {
  picture(random, 106, 74);
  const blocks = range(24).map(() => ({
    motion: [random(), random()].map((word) => ((word >>> 16) % 11) - 5),
    noise: sum(range(256).map(() => random() >>> 28)),
  }));
  const checksum = checksumOf(blocks.flatMap(({ motion }) => motion));
  return `total difference ${sum(blocks.map(({ noise }) => noise))}, checksum ${hex(checksum)}\n`;
}

function life(random) {
  let cells = range(96).map(() => range(96).map(() => +(random() >>> 29 < 3)));
  for (let generation = 0; generation < 20; generation++) {
    cells = cells.map((row, y) =>
      row.map((alive, x) => {
        let square = 0;
        for (const dy of [95, 0, 1]) for (const dx of [95, 0, 1]) square += cells[(y + dy) % 96][(x + dx) % 96];
        return square === 3 ? 1 : square === 4 ? alive : 0;
      }),
    );
  }
  return `population ${sum(cells.flat())}, checksum ${hex(checksumOf(cells.flat()))}\n`;
}

function split53(signal) {
  const at = (i) => signal[i < signal.length ? Math.abs(i) : 2 * signal.length - 2 - i];
  const detail = (i) => at(i) - Math.floor((at(i - 1) + at(i + 1)) / 2);
  const half = range(signal.length / 2);
  const smooth = half.map((i) => at(2 * i) + Math.floor((detail(2 * i - 1) + detail(2 * i + 1) + 2) / 4));
  return [...smooth, ...half.map((i) => detail(2 * i + 1))];
}

function riceBytes(coefficients, divisor) {
  const binary = (value, width) => (2 ** width + value).toString(2).slice(1);
  let recent = 0;
  const codes = coefficients.map((coefficient) => {
    const level = Math.trunc(coefficient / divisor);
    const value = level < 0 ? -2 * level - 1 : 2 * Math.abs(level);
    const width = clamp(Math.floor(Math.log2(recent / 8)), 0, 4);
    recent += value - Math.floor(recent / 8);
    const quotient = Math.floor(value / 2 ** width);
    return quotient < 12 ? `${'0'.repeat(quotient)}1${binary(value % 2 ** width, width)}` : binary(value, 24);
  });
  const bits = codes.join('');
  return bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2));
}

function wavelet(random) {
  const plane = picture(random, 128, 128).map((row) => row.map((pixel) => pixel - 128));
  for (const size of [128, 64, 32, 16]) {
    for (const y of range(size)) plane[y].splice(0, size, ...split53(plane[y].slice(0, size)));
    for (const x of range(size)) split53(range(size).map((y) => plane[y][x])).forEach((v, y) => (plane[y][x] = v));
  }
  const bytes = [16, 4, 1].flatMap((divisor) => riceBytes(plane.flat(), divisor));
  return `${3 * 128 * 128} bytes to ${bytes.length}, checksum ${hex(checksumOf(bytes))}\n`;
}

function phases(random) {
  const bytesOf = (word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 255);
  const signed = (value, bits) => (value << (32 - bits)) >> (32 - bits);
  let echo;
  const kernels = [
    (word, i) => {
      const [left, right] = [signed(word, 16), word >> 16];
      return (echo = clamp(left - (left >> 2) + right - (right >> 3) + (i === 0 ? 0 : echo >> 1), -32768, 32767));
    },
    (word) => {
      const magnitude = (word < 0 ? ~word : word) >> 20;
      const segment = Math.max(0, 27 - Math.clz32(magnitude));
      return ((word < 0 ? 128 : 0) + 16 * segment + (magnitude >> segment)) ^ 0x55;
    },
    (word) => {
      const [a, b, c, pixel] = bytesOf(word);
      const median = a + b + c - Math.min(a, b, c) - Math.max(a, b, c);
      return Math.abs(pixel - median) < 48 ? pixel : median;
    },
    (word) => {
      const [y, u, v] = bytesOf(word);
      return clamp(Math.round((9 * (y - 16) - 3 * signed(u, 8) - 6 * signed(v, 8)) / 8), 0, 255);
    },
    (word, i, words) => {
      const toggles = ((word ^ (words[i - 1] ?? 0)) >>> 0).toString(2).replaceAll('0', '').length;
      return Math.min(toggles, 32 - toggles);
    },
    (word) => {
      const [left, above, corner, pixel] = bytesOf(word);
      const distance = (guess) => Math.abs(left + above - corner - guess);
      return (pixel - [left, above, corner].sort((a, b) => distance(a) - distance(b))[0]) & 255;
    },
  ];
  let block = range(128).map(random);
  let checksum = 0;
  for (let turn = 0; turn < 200; turn++) {
    let carry = checksum;
    block = block.map((old) => {
      let word = (old + carry) | 0;
      word ^= word << 13;
      word ^= word >>> 17;
      word ^= word << 5;
      return (carry = word & 256 ? (word + ((carry << 9) | (carry >>> 23))) | 0 : word ^ (carry >>> 3));
    });
    const sums = kernels.map((kernel) => sum(block.map(kernel)));
    checksum = checksumOf(sums, checksum);
  }
  return `200 turns, checksum ${hex(checksum)}\n`;
}

function stages(random) {
  const keys = range(256).map(random);
  let packet = range(64).map(random);
  let [route, checksum] = [0, 0];
  const after = (hops) => range(hops).reduce((at) => (5 * at + 17) % 256, route);
  const swap = (word, distance, mask) =>
    (word & ~(mask | (mask << distance))) | ((word & mask) << distance) | ((word >>> distance) & mask);
  const average = (a, b) => sum([0, 8, 16, 24].map((at) => ((((a >>> at) & 255) + ((b >>> at) & 255)) >> 1) * 2 ** at));
  const filters = [
    [5, 150, (word, i, key) => average(word, packet[i - 1] ?? key) ^ ((word << 7) | (word >>> 25))],
    [7, 250, (word, i, key) => swap((word + key) ^ ((word + key) >>> 1), 4, 0x0f0f0f0f) + i],
    [8, 100, (word, i, key) => swap(swap(word ^ key, 8, 0xff00), 4, 0x00f000f0)],
  ];
  for (let n = 0; n < 600; n++) {
    const kind = random() >>> 29;
    route = after(200 + (checksum & 255));
    const [, hops, filter] = filters.find(([limit]) => kind < limit);
    const [filterKey, key] = [hops, 400].map((far) => keys[after(far)]);
    packet = packet.map((word, i) => filter(word, i, filterKey));
    let last = key;
    packet = packet.map((word, i) => (last = (word + ((((last << 4) ^ (last >>> 5)) + last) ^ (key + i))) | 0));
    const mix = (hash) => hash ^ (hash >>> 6);
    checksum = packet.reduce((hash, word) => mix(Math.imul(hash + word, 1025)), checksum + keys[after(300)]);
  }
  return `600 packets, checksum ${hex(checksum)}\n`;
}

/** Triple DES with one key is DES. The first three are from NIST SP 800-17, FIPS 81 and NBS SP 500-20. */
function des(random) {
  const key = Buffer.from('7ca110454a1a6e57'.repeat(3), 'hex');
  const cipher = createCipheriv('des-ede3-cbc', key, Buffer.from('690f5b0d9a26939b', 'hex'));
  const blocks = range(512).map((i) => cipher.update(hex(random()) + hex(i), 'hex', 'hex'));
  return `95f8a5e5dd31d900 3fa40e8a984d4815 690f5b0d9a26939b last block ${blocks.at(-1)}\n`;
}

/** By the longest common subsequence. */
function dna(random) {
  const distances = range(2).map(() => {
    const words = range(496).map(random);
    const first = words.map((word) => word >>> 30);
    const second = range(496)
      .map((i) => words.at(i - 3))
      .map((word) => ((word >>> 28) & 3 ? word >>> 30 : (word >>> 26) & 3));
    let common = new Array(497).fill(0);
    for (const base of first) {
      const next = [0];
      second.forEach((other, j) => next.push(base === other ? common[j] + 1 : Math.max(common[j + 1], next[j])));
      common = next;
    }
    return 2 * (496 - common[496]);
  });
  return `distance ${distances[1]}, checksum ${hex(checksumOf(distances))}\n`;
}

/** Each takes the workload's generator. The DCT rounds in its own way, so it has a test with a tolerance instead. */
const [WIDTH, HEIGHT] = [256, 48];
const PIXELS = WIDTH * HEIGHT;
const ramps = (random) =>
  range(PIXELS).map((i) => (((i % WIDTH) * 3 + Math.floor(i / WIDTH) * 5) & 223) + (random() >>> 27));
const imageLine = (image) => `checksum ${hex(checksumOf(image))}\n`;
const isSide = (i) => i % WIDTH === 0 || i % WIDTH === WIDTH - 1;

function reconstruct(random) {
  const first = ramps(random);
  const residuals = range(PIXELS + 12 * 52).map(() => random() >> 26);
  return imageLine(
    range(12).reduce((image, n) => image.map((own, i) => clamp(own + residuals[i + 52 * n], 0, 255)), first),
  );
}

function restore(random) {
  const seen = ramps(random);
  let image = seen.map(() => 0);
  for (let frame = 0; frame < 10; frame++) {
    for (let speck = 0; speck < 400; speck++) seen[(random() >>> 8) % PIXELS] ^= 128;
    const median = (i) => seen.slice(i - 1, i + 2).sort((a, b) => a - b)[1];
    image = image.map((before, i) => (isSide(i) ? 0 : Math.ceil((median(i) + before) / 2)));
  }
  return imageLine(image);
}

function jacobi(random) {
  const isRim = (i) => isSide(i) || i < WIDTH || i >= PIXELS - WIDTH;
  const relaxed = (grid) =>
    grid.map((own, i) => (isRim(i) ? own : Math.round(sum([-WIDTH, -1, 1, WIDTH].map((by) => grid[i + by])) / 4)));
  return imageLine(range(10).reduce(relaxed, ramps(random)));
}

export const MODELS = {
  'adpcm-decode': adpcmDecode,
  'adpcm-encode': adpcmEncode,
  // A gzip file ends with the CRC-32 and the length.
  crc32: (random) => `crc ${hex(gzipSync(message(random)).subarray(-8).readUInt32LE())}\n`,
  sha256: (random) => `digest ${createHash('sha256').update(message(random)).digest('hex')}\n`,
  des,
  'des-rfu': des,
  dna,
  'dna-rfu': dna,
  jacobi,
  life,
  'life-rfu': life,
  phases,
  reconstruct,
  restore,
  sad,
  stages,
  wavelet,
};
