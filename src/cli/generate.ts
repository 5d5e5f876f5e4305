import type { Argv } from 'yargs';
import { DEFAULT_CALLS, generateTrace } from '../experiment/trace/generate.js';
import { InputError } from '../input/errors.js';
import { generatedText } from '../report/replay.js';
import { counted, GZIP_FLAG, refuseGuestArguments, SETUP_FLAGS, single } from './flags.js';
import { print } from './terminal.js';

const FLAGS = {
  output: { ...single('output', 'The YAML or JSON file to write; its calls go beside it'), alias: 'o' },
  like: single('like', 'h264 (the default), gzip or random'),
  calls: counted('calls', `How many (default: ${DEFAULT_CALLS})`),
  seed: counted('seed', 'Default: 1'),
  'unit-cycles': counted('unit-cycles', 'The load time for a unit of size; 0 leaves it to reconfig.memory'),
  gzip: GZIP_FLAG,
  json: SETUP_FLAGS.json,
};

export function addGenerate(cli: Argv): void {
  cli.command(
    'generate <kind>',
    'Write a seeded, synthetic trace',
    (yargs) => yargs.positional('kind', { type: 'string', demandOption: true, describe: 'trace' }).options(FLAGS),
    (flags) => {
      refuseGuestArguments(flags);
      if (flags.kind !== 'trace') throw new InputError(`there is no generator of ${flags.kind}; the one kind is trace`);
      if (flags.output === undefined) throw new InputError('generate needs a file to write; give -o OUT.yaml');
      const result = generateTrace(flags.output, { ...flags, unitCycles: flags['unit-cycles'] });
      print(flags.json, result, () => generatedText(result));
    },
  );
}
