import type { Argv } from 'yargs';
import { replay } from '../experiment/trace/replay.js';
import { replayText } from '../report/replay.js';
import { BOUND_FLAGS, boundOption, refuseGuestArguments, SETUP_FLAGS, setupOptions } from './flags.js';
import { print, showCalls } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      yargs
        .positional('trace', {
          type: 'string',
          demandOption: true,
          describe: 'A YAML or JSON file, or a bundled trace',
        })
        .options({ ...SETUP_FLAGS, ...BOUND_FLAGS }),
    async (flags) => {
      refuseGuestArguments(flags);
      const result = await replay(flags.trace, {
        ...setupOptions(flags),
        ...boundOption(flags),
        onProgress: showCalls,
      });
      print(flags.json, result, () => replayText(result));
    },
  );
}
