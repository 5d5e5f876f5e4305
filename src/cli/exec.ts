import type { Argv } from 'yargs';
import { exec } from '../experiment/run.js';
import { CHECK_FLAG, PROGRAM_FLAGS, programOptions, withProgram } from './flags.js';
import { print, toStderr, toStdout } from './terminal.js';

export function addExec(cli: Argv): void {
  cli.command(
    'exec <program>',
    'Run a program without timing; its streams and exit code pass through',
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
