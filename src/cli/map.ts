import type { Argv } from 'yargs';
import { mapInDetail } from '../experiment/map.js';
import { writeUserFile } from '../input/files.js';
import { mappingsSvg } from '../report/array-picture.js';
import { mapText } from '../report/mappings.js';
import { distinctOutputs, PROGRAM_FLAGS, programOptions, single, withProgram } from './flags.js';
import { print } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      withProgram(yargs).options({
        svg: single('svg', 'Draw their cells, wires and critical paths'),
        ...PROGRAM_FLAGS,
      }),
    async (flags) => {
      const mapped = await mapInDetail(flags.program, programOptions(flags), distinctOutputs(flags.svg, flags.stdout));
      if (flags.svg !== undefined) writeUserFile(flags.svg, mappingsSvg(mapped));
      print(flags.json, mapped.result, () => mapText(mapped.result));
    },
  );
}
