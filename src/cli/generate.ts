import type { Argv, InferredOptionTypes, Options } from 'yargs';
import { generateBitstream, USUAL } from '../experiment/bitstream/generate.js';
import { generateGraph, USUAL_GRAPH } from '../experiment/comma/generate.js';
import { generateTasks } from '../experiment/place/generate.js';
import { DEFAULT_CALLS, generateTrace } from '../experiment/trace/generate.js';
import { InputError } from '../input/errors.js';
import { generatedBitstreamText } from '../report/bitstream.js';
import { generatedGraphText } from '../report/comma.js';
import { generatedTasksText } from '../report/place.js';
import { generatedText } from '../report/replay.js';
import { counted, GZIP_FLAG, refuseGuestArguments, SETUP_FLAGS, single } from './flags.js';
import { print } from './terminal.js';

type Flags = Record<string, Options>;

interface Kind<Own extends Flags = Flags, Result = unknown> {
  readonly noun: string;
  readonly extension: string;
  /** Its values of `--like`, if it has any. */
  readonly like?: string;
  /** No other kind has these. */
  readonly flags: Own;
  write(output: string, flags: InferredOptionTypes<Own> & { readonly like?: string; readonly seed?: number }): Result;
  text(result: Result): string;
}

/** Checks an entry against its own flags and result. */
const kind = <Own extends Flags, Result>(entry: Kind<Own, Result>): Kind => entry;

const KINDS: ReadonlyMap<string, Kind> = new Map(
  Object.entries({
    trace: kind({
      noun: 'a trace',
      extension: 'yaml',
      like: 'h264 (the default), gzip or random',
      flags: {
        calls: counted('calls', `How many (default: ${DEFAULT_CALLS})`),
        'unit-cycles': counted('unit-cycles', 'The load time for a unit of size; 0 leaves it to reconfig.memory'),
        'unit-cells': counted('unit-cells', 'Make the modules rectangles, of about this many cells a unit of size'),
        gzip: GZIP_FLAG,
      },
      write: (output, flags) =>
        generateTrace(output, { ...flags, unitCycles: flags['unit-cycles'], unitCells: flags['unit-cells'] }),
      text: generatedText,
    }),
    bitstream: kind({
      noun: 'a bitstream',
      extension: 'bit',
      like: `dense, or one of Malik's circuits (default: ${USUAL.like})`,
      flags: {
        part: single('part', `One of those in rfusim list (default: ${USUAL.part})`),
        columns: counted('columns', 'How many columns it spans (default: the fewest that hold it)'),
        ones: counted('ones', "The bits that are not null (default: the circuit's)"),
      },
      write: generateBitstream,
      text: generatedBitstreamText,
    }),
    tasks: kind({
      noun: 'a task set',
      extension: 'csv',
      like: 'tiny, small (the default) or a, which are offline; saturated or unsaturated, which are online',
      flags: {
        tasks: counted('tasks', 'How many (default: 100 offline, 10000 online)'),
        'max-side': counted('max-side', 'The longest side (default: 30 offline, 32 online)'),
        density: counted('density', "Offline: the mean number at a time (default: the class's)"),
        'max-gap': counted('max-gap', "Online: the longest time between arrivals (default: the class's)"),
      },
      write: (output, flags) =>
        generateTasks(output, { ...flags, maxSide: flags['max-side'], maxGap: flags['max-gap'] }),
      text: generatedTasksText,
    }),
    graph: kind({
      noun: 'a graph',
      extension: 'yaml',
      flags: {
        modules: counted('modules', `How many (default: ${USUAL_GRAPH.modules})`),
        stages: counted('stages', `Default: ${USUAL_GRAPH.stageShare}% of the modules`),
        types: counted('types', `Default: ${USUAL_GRAPH.typeShare}% of the modules`),
        clbs: counted('clbs', `The mean size of a type (default: ${USUAL_GRAPH.clbs})`),
        deviation: counted('deviation', 'The standard deviation of that size (default: 0)'),
        'fan-out': counted(
          'fan-out',
          `The percentage of the next stage that each feeds (default: ${USUAL_GRAPH.fanOut})`,
        ),
        'run-us': counted('run-us', `Every module's run time (default: ${USUAL_GRAPH.runUs})`),
      },
      write: (output, flags) => generateGraph(output, { ...flags, fanOut: flags['fan-out'], runUs: flags['run-us'] }),
      text: generatedGraphText,
    }),
  }),
);

const FLAGS = {
  output: { ...single('output', "The file to write; a trace's calls go beside it"), alias: 'o' },
  like: single(
    'like',
    [...KINDS.values()].flatMap(({ noun, like }) => (like ? `For ${noun}: ${like}` : [])).join('. '),
  ),
  seed: counted('seed', 'Default: 1'),
  json: SETUP_FLAGS.json,
};

export function add(cli: Argv, usage: string, summary: string): void {
  const names = [...KINDS.keys()].join(', ');
  cli.command(
    usage,
    summary,
    (yargs) => {
      for (const { noun, flags } of KINDS.values()) yargs.options(flags).group(Object.keys(flags), `For ${noun}:`);
      return yargs.positional('kind', { type: 'string', demandOption: true, describe: names }).options(FLAGS);
    },
    (flags) => {
      refuseGuestArguments(flags);
      const own = KINDS.get(flags.kind);
      if (own === undefined) throw new InputError(`there is no generator of ${flags.kind}; the kinds are ${names}`);
      for (const other of KINDS.values()) {
        const stray = other === own ? undefined : Object.keys(other.flags).find((flag) => flags[flag] !== undefined);
        if (stray !== undefined) throw new InputError(`--${stray} is for ${other.noun}; remove it`);
      }
      if (flags.like !== undefined && own.like === undefined)
        throw new InputError(`--like is not for ${own.noun}; remove it`);
      if (flags.output === undefined)
        throw new InputError(`generate needs a file to write; give -o OUT.${own.extension}`);
      const result = own.write(flags.output, flags);
      print(flags.json, result, () => own.text(result));
    },
  );
}
