/** The bitstream commands' results, for a terminal. */
import type { Compression, Decompression } from '../experiment/bitstream/compress.js';
import type { GeneratedBitstream } from '../experiment/bitstream/generate.js';
import type { BitstreamInfo } from '../experiment/bitstream/info.js';
import type { BitstreamLoad } from '../experiment/bitstream/load.js';
import type { Amount, Reuse } from '../experiment/bitstream/reuse.js';
import { count, cut, fixed, paragraphs, percent, plural, printable, table } from './text.js';

export function infoText(info: BitstreamInfo): string {
  const { frames, deviceFrames, entropy, crcOk } = info;
  const extent =
    deviceFrames === null
      ? ''
      : frames === deviceFrames
        ? ': the whole device'
        : `, of the device's ${count(deviceFrames)}`;
  return paragraphs(
    table('ll', [
      ['Design', cut(info.design, 100)],
      ['Part', `${cut(info.part, 40)} (${info.family})`],
      ...(info.date === '' ? [] : [['Made', cut(`${info.date} ${info.time}`, 40)]]),
      ['Size', `${plural(info.bytes, 'byte')}${info.multiFrameWrites ? ', with multi-frame writes' : ''}`],
      ['Frames', `${count(frames)} of ${info.frameBytes} bytes${extent}`],
      ['Not null', `${plural(info.usedFrames, 'frame')}, ${plural(entropy.ones, 'bit')}`],
      ['Entropy', `${entropy.bitsPerRun.toFixed(2)} bits a run, ${plural(Math.ceil(entropy.bits / 8), 'byte')}`],
      ['CRC', crcOk === null ? 'not checked by the file' : crcOk ? 'right' : 'WRONG'],
    ]),
  );
}

export function loadSummary({ file, from, changedFrames, countedFrames, config, storedBytes }: BitstreamLoad): string {
  const { accounting, codec } = config.reconfig;
  const stored =
    storedBytes === undefined
      ? ''
      : ` It is stored in ${plural(storedBytes, 'byte')}, and the cycles include the ${codec} decoder.`;
  return `${file} over ${from ?? 'an empty device'}: ${count(changedFrames)} of ${plural(countedFrames, 'frame')} differ, with ${accounting} accounting.${stored}`;
}

export function loadFootnote({ fileBits }: BitstreamLoad): string {
  return `Each memory is sent a stream that is made for it. The file as it is has ${plural(fileBits, 'bit')}.`;
}

/** With a heading. */
export function loadRows(load: BitstreamLoad): string[][] {
  const { memories = [load] } = load;
  const [{ microseconds: usual }] = memories;
  const isCompared = memories.length > 1;
  return [
    ['Memory', 'Port', 'Frames sent', 'Filled', 'Bits', 'Cycles', 'Time', ...(isCompared ? ["Of virtex's"] : [])],
    ...memories.map(({ memory, portBits, portMHz, frames, filledFrames, bits, cycles, microseconds }) => [
      memory,
      `${portBits} bits, ${portMHz} MHz`,
      ...[frames, filledFrames, bits, cycles].map(count),
      `${fixed(microseconds, 1)} µs`,
      ...(isCompared ? [usual === 0 ? '' : percent(microseconds, usual)] : []),
    ]),
  ];
}

export function loadText(load: BitstreamLoad): string {
  return paragraphs(printable(loadSummary(load)), table('lrrrrrrr', loadRows(load)), loadFootnote(load));
}

export function compressionText(result: Compression): string {
  const { file, originalBytes, frameBits, portBits, entropy, codecs, codec, output, from } = result;
  const against = from === null ? '' : `; it needs --from ${from}`;
  return paragraphs(
    printable(`${file}: ${plural(originalBytes, 'byte')}, with ${plural(frameBits, 'bit')} in frames.`),
    table('lrrrrr', [
      ['Codec', 'File bytes', 'Of the original', 'Stream bits', 'Of the frames', `Cycles at ${portBits} bits`],
      ...codecs.map((own) => [
        own.codec,
        own.bytes,
        percent(own.ratio),
        own.streamBits,
        percent(own.streamBits, frameBits),
        own.decodeCycles,
      ]),
      ['Entropy of runs', '', '', entropy.bits, percent(entropy.bits, frameBits), ''],
    ]),
    output === null ? 'Nothing is written without -o.' : printable(`Wrote ${output} with ${codec}${against}.`),
  );
}

export function decompressionText({ output, bytes, codec }: Decompression): string {
  return paragraphs(printable(`Wrote ${output}: ${plural(bytes, 'byte')}, from ${codec}.`));
}

export function reuseText({ files, frames, frameBytes, device, bytes, granularities }: Reuse): string {
  const mayMove = granularities.some(({ greedy }) => greedy !== null);
  const gain = (own: Amount): string => `${(bytes === 0 ? 0 : 100 * (1 - own.bytes / bytes)).toFixed(1)}%`;
  const rows = granularities.map(({ pieceBytes, all, fixed, greedy, bound }) => [
    pieceBytes,
    all.pieces,
    ...[fixed, greedy, bound].flatMap((own) => (own ? [percent(all.pieces - own.pieces, all.pieces), gain(own)] : [])),
  ]);
  return paragraphs(
    `${plural(files.length, 'configuration')} of the ${device}: ${plural(frames, mayMove ? 'CLB frame' : 'frame')} of ${frameBytes} bytes.`,
    table('rrrrrrrr', [
      [
        'Piece bytes',
        'Pieces',
        ...(mayMove ? ['Fixed', 'Greedy', 'Bound'] : ['Fixed']).flatMap((name) => [`${name}: re-used`, 'gain']),
      ],
      ...rows,
    ]),
    `The gain is in bytes with their addresses, against ${count(bytes)} for whole frames and no re-use.`,
  );
}

export function generatedBitstreamText({ file, device, ones, usedFrames, columns }: GeneratedBitstream): string {
  return paragraphs(
    printable(
      `Wrote ${file}, a synthetic ${device}: ${plural(ones, 'bit')} in ${plural(usedFrames, 'frame')} of ${plural(columns, 'column')}.`,
    ),
  );
}
