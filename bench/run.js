// Speed and memory, as ratios of runs that take turns.
// Usage: npm run bench -- [--kernel FILE.elf] [--bitstream FILE.bit] [--rounds N] [name…]
// A name that ends in a hyphen stands for all that start with it.
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { compile, run } from '../dist/index.js';
import { bitstreamMeasures } from './bitstream.js';
import { COMMA_MEASURES } from './comma.js';
import { MAPPING_MEASURES } from './mapping.js';
import { PLACEMENT_MEASURES } from './placement.js';
import { REPLAY_MEASURES } from './replay.js';
import { SCALING_MEASURES } from './scaling.js';
import { speedMeasures } from './speed.js';
import { cli, here, peakMegabytes, ratio, scratch } from './tools.js';

const { values, positionals } = parseArgs({
  options: { kernel: { type: 'string' }, bitstream: { type: 'string' }, rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
});
/** The long program: by default, about 370 M instructions of ADPCM. */
const KERNEL = values.kernel
  ? { elf: values.kernel, args: [] }
  : { elf: here('workloads/adpcm-decode.elf'), args: ['1', '64'] };
const PHASES = { elf: here('workloads/phases.elf'), args: ['1', '20'] };

const lineOf = (line, { elf, args }) => [...line.split(' '), elf, '--', ...args];
const rfusim = (line, program) => cli(lineOf(line, program));

/** A run of a rewritten program profiles nothing, so its two passes differ only in the RFU. */
function rfuAgainstBaseline({ elf, args }, set) {
  const options = { args, set, stdin: new Uint8Array() };
  const rewritten = join(scratch, `${Math.random()}.elf`);
  let compiled;
  return async () => {
    await (compiled ??= compile(elf, rewritten, options));
    const passes = {};
    const onProgress = (pass) => ((passes[pass] ??= { start: performance.now() }).end = performance.now());
    const { baseline, accelerated } = await run(rewritten, { ...options, onProgress });
    const [plain, withRfu] = Object.values(passes).map(({ start, end }) => end - start);
    return withRfu / accelerated.instructions / (plain / baseline.instructions);
  };
}

const ALL = '--set compiler.selection=all';
const sweep = (jobs, scale) => () =>
  rfusim(`sweep --jobs ${jobs} --experiment isca2000-latency`, {
    elf: here('workloads/crc32.elf'),
    args: ['1', scale],
  });

const MEASURES = {
  ...speedMeasures(KERNEL),
  rfu: ['An instruction with the RFU against one without', 'at most 1.5', rfuAgainstBaseline(KERNEL, {})],
  loads: ['The same on phases, with every RFUOP kept', '', rfuAgainstBaseline(PHASES, { 'compiler.selection': 'all' })],
  memory: ['Peak memory of run, in MB', 'under 250', () => peakMegabytes(lineOf('run', KERNEL))],
  workers: ['A sweep on one worker against two', 'at least 1.7', ratio(sweep(1, '12'), sweep(2, '12'))],
  'workers-long': ['The same on four times the input', 'at least 1.7', ratio(sweep(1, '48'), sweep(2, '48'))],
  profile: [
    'profile --no-mend against run',
    'at most 1.25',
    ratio(
      () => rfusim(`profile --no-mend ${ALL}`, PHASES),
      () => rfusim(`run ${ALL}`, PHASES),
    ),
  ],
  mend: [
    'profile, with its run of the mend',
    '',
    ratio(
      () => rfusim(`profile ${ALL}`, PHASES),
      () => rfusim(`run ${ALL}`, PHASES),
    ),
  ],
  ...MAPPING_MEASURES,
  ...REPLAY_MEASURES,
  ...PLACEMENT_MEASURES,
  ...COMMA_MEASURES,
  ...SCALING_MEASURES,
  ...bitstreamMeasures(values.bitstream, (line) => rfusim(line, PHASES)),
};

try {
  const named = (word) =>
    Object.keys(MEASURES).filter((name) => name === word || (word.endsWith('-') && name.startsWith(word)));
  const unknown = positionals.find((word) => named(word).length === 0);
  if (unknown) throw new Error(`there is no measure ${unknown}; there are ${Object.keys(MEASURES).join(', ')}`);
  console.log(
    `${cpus().length} × ${cpus()[0].model}, Node ${process.version}; median and range of ${values.rounds} rounds`,
  );
  for (const name of positionals.length > 0 ? positionals.flatMap(named) : Object.keys(MEASURES)) {
    const [title, aim, measure] = MEASURES[name];
    const figures = [];
    for (let round = 0; round < Number(values.rounds); round++) figures.push(await measure());
    const sorted = figures.sort((a, b) => a - b).map((figure) => figure.toPrecision(3));
    const range = `(${sorted[0]} to ${sorted.at(-1)})`;
    console.log(
      `${name.padEnd(28)} ${title.padEnd(60)} ${sorted[sorted.length >> 1].padStart(5)} ${range.padEnd(16)} ${aim}`,
    );
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
