import type { Argv } from 'yargs';
import { compile } from '../experiment/run.js';
import { InputError } from '../input/errors.js';
import { explanationText } from '../report/explain.js';
import { compileText } from '../report/mappings.js';
import { distinctOutputs, PROGRAM_FLAGS, programOptions, single, withProgram } from './flags.js';
import { print } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      withProgram(yargs).options({
        output: { ...single('output', 'The ELF to write'), alias: 'o' },
        explain: {
          type: 'boolean',
          describe: 'Show each hot region before and after, and why a candidate was refused',
        },
        ...PROGRAM_FLAGS,
      }),
    async (flags) => {
      const { output, explain } = flags;
      if (output === undefined) throw new InputError('compile needs a file to write; give -o OUT');
      distinctOutputs(output, flags.stdout);
      const result = await compile(flags.program, output, { ...programOptions(flags), explain });
      print(flags.json, result, () => compileText(result, output) + explanationText(result));
    },
  );
}
