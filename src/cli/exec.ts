import type { Argv } from 'yargs';
import { exec } from '../experiment/run.js';
import { PROGRAM_FLAGS, programOptions, withProgram } from './flags.js';
import { print, toStderr, toStdout } from './terminal.js';

export function addExec(cli: Argv): void {
  cli.command(
    'exec <program>',
    'Run a program without timing; its streams and exit code pass through',
    (yargs) => withProgram(yargs).options(PROGRAM_FLAGS),
    async (flags) => {
      const result = await exec(flags.program, {
        ...programOptions(flags),
        onStdout: flags.json ? toStderr : toStdout,
      });
      print(flags.json, result, () => '');
      process.exitCode = result.exitCode;
    },
  );
}
