import type { Argv } from 'yargs';
import { compile } from '../experiment/run.js';
import { InputError } from '../input/errors.js';
import { compileText } from '../report/mappings.js';
import { PROGRAM_FLAGS, programOptions, single, withProgram } from './flags.js';
import { print } from './terminal.js';

export function addCompile(cli: Argv): void {
  cli.command(
    'compile <program>',
    'Write a program with RFUOPs, and list them',
    (yargs) =>
      withProgram(yargs).options({ output: { ...single('output', 'The ELF to write'), alias: 'o' }, ...PROGRAM_FLAGS }),
    async (flags) => {
      const { output } = flags;
      if (output === undefined) throw new InputError('compile needs a file to write; give -o OUT');
      const result = await compile(flags.program, output, programOptions(flags));
      print(flags.json, result, () => compileText(result, output));
    },
  );
}
