import type { Argv } from 'yargs';
import { exec } from '../experiment/run.js';
import { CHECK_FLAG, PROGRAM_FLAGS, programOptions, withProgram } from './flags.js';
import { print, toStderr, toStdout } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) => withProgram(yargs).options({ ...PROGRAM_FLAGS, 'check-array': CHECK_FLAG }),
    async (flags) => {
      const result = await exec(flags.program, {
        ...programOptions(flags),
        checkArray: flags['check-array'],
        onStdout: flags.json ? toStderr : toStdout,
      });
      print(flags.json, result, () => '');
      process.exitCode = result.exitCode;
    },
  );
}
