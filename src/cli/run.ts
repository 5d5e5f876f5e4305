import type { Argv } from 'yargs';
import { partOf } from '../experiment/part.js';
import { run, runBaseline } from '../experiment/run.js';
import { callsPathOf } from '../experiment/trace/writer.js';
import { OutputTail } from '../report/guest-output.js';
import { runText } from '../report/run.js';
import {
  BOUND_FLAGS,
  boundOption,
  CHECK_FLAG,
  distinctOutputs,
  GZIP_FLAG,
  PART_FLAGS,
  PROGRAM_FLAGS,
  programOptions,
  single,
  withProgram,
} from './flags.js';
import { print } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      withProgram(yargs).options({
        ...PROGRAM_FLAGS,
        ...PART_FLAGS,
        ...BOUND_FLAGS,
        record: single(
          'record',
          'Write the RFUOP calls as a trace, to this YAML or JSON file and a CSV file beside it',
        ),
        gzip: GZIP_FLAG,
        'check-array': CHECK_FLAG,
        'no-rfu': { type: 'boolean', describe: 'Time the baseline alone' },
      }),
    async (flags) => {
      const tail = new OutputTail();
      const { record, gzip } = flags;
      distinctOutputs(flags.stdout, record, record && callsPathOf(record, gzip));
      const options = {
        ...programOptions(flags),
        ...partOf(flags),
        ...boundOption(flags),
        record,
        gzip,
        checkArray: flags['check-array'],
        onStdout: tail.add.bind(tail),
      };
      const result = await (flags['no-rfu'] ? runBaseline : run)(flags.program, options);
      print(flags.json, result, () => runText(result) + tail.text());
    },
  );
}
