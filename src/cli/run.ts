import type { Argv } from 'yargs';
import { partOf } from '../experiment/part.js';
import { run, runBaseline } from '../experiment/run.js';
import { OutputTail } from '../report/guest-output.js';
import { runText } from '../report/run.js';
import { PART_FLAGS, PROGRAM_FLAGS, programOptions, withProgram } from './flags.js';
import { print } from './terminal.js';

export function addRun(cli: Argv): void {
  cli.command(
    'run <program>',
    'Time a program without and with the RFU',
    (yargs) =>
      withProgram(yargs).options({
        ...PROGRAM_FLAGS,
        ...PART_FLAGS,
        'no-rfu': { type: 'boolean', describe: 'Time the baseline alone' },
      }),
    async (flags) => {
      const tail = new OutputTail();
      const options = { ...programOptions(flags), ...partOf(flags), onStdout: tail.add.bind(tail) };
      const result = await (flags['no-rfu'] ? runBaseline : run)(flags.program, options);
      print(flags.json, result, () => runText(result) + tail.text());
    },
  );
}
