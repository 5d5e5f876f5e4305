import type { Argv } from 'yargs';
import { generateBitstream, USUAL } from '../experiment/bitstream/generate.js';
import { DEFAULT_CALLS, generateTrace } from '../experiment/trace/generate.js';
import { InputError } from '../input/errors.js';
import { generatedBitstreamText } from '../report/bitstream.js';
import { generatedText } from '../report/replay.js';
import { counted, GZIP_FLAG, refuseGuestArguments, SETUP_FLAGS, single } from './flags.js';
import { print } from './terminal.js';

const TRACE_FLAGS = {
  calls: counted('calls', `How many (default: ${DEFAULT_CALLS})`),
  'unit-cycles': counted('unit-cycles', 'The load time for a unit of size; 0 leaves it to reconfig.memory'),
  gzip: GZIP_FLAG,
};
const BITSTREAM_FLAGS = {
  part: single('part', `One of those in rfusim list (default: ${USUAL.part})`),
  columns: counted('columns', 'How many columns it spans (default: the fewest that hold it)'),
  ones: counted('ones', "The bits that are not null (default: the circuit's)"),
};
const FLAGS = {
  output: { ...single('output', "The file to write; a trace's calls go beside it"), alias: 'o' },
  like: single(
    'like',
    `For a trace: h264 (the default), gzip or random. For a bitstream: dense, or one of Malik's circuits (default: ${USUAL.like})`,
  ),
  seed: counted('seed', 'Default: 1'),
  json: SETUP_FLAGS.json,
  ...TRACE_FLAGS,
  ...BITSTREAM_FLAGS,
};
const KINDS = new Map([
  ['trace', { own: Object.keys(TRACE_FLAGS), extension: 'yaml' }],
  ['bitstream', { own: Object.keys(BITSTREAM_FLAGS), extension: 'bit' }],
]);

export function addGenerate(cli: Argv): void {
  const names = [...KINDS.keys()].join(', ');
  cli.command(
    'generate <kind>',
    'Write a seeded, synthetic trace or bitstream',
    (yargs) => {
      for (const [kind, { own }] of KINDS) yargs.group(own, `For a ${kind}:`);
      return yargs.positional('kind', { type: 'string', demandOption: true, describe: names }).options(FLAGS);
    },
    (flags) => {
      refuseGuestArguments(flags);
      const { kind, output } = flags;
      if (!KINDS.has(kind)) throw new InputError(`there is no generator of ${kind}; the kinds are ${names}`);
      for (const [other, { own }] of KINDS) {
        const stray = other === kind ? undefined : own.find((flag) => flags[flag] !== undefined);
        if (stray !== undefined) throw new InputError(`--${stray} is for a ${other}; remove it`);
      }
      if (output === undefined)
        throw new InputError(`generate needs a file to write; give -o OUT.${KINDS.get(kind)?.extension}`);
      if (kind === 'trace') {
        const result = generateTrace(output, { ...flags, unitCycles: flags['unit-cycles'] });
        print(flags.json, result, () => generatedText(result));
      } else {
        const result = generateBitstream(output, flags);
        print(flags.json, result, () => generatedBitstreamText(result));
      }
    },
  );
}
