import type { Argv } from 'yargs';
import { catalogue } from '../experiment/catalogue.js';
import { catalogueText } from '../report/catalogue.js';
import { refuseGuestArguments, SETUP_FLAGS } from './flags.js';
import { print } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) => yargs.options({ plugin: SETUP_FLAGS.plugin, json: SETUP_FLAGS.json }),
    async (flags) => {
      refuseGuestArguments(flags);
      const result = await catalogue(flags.plugin ?? []);
      print(flags.json, result, () => catalogueText(result));
    },
  );
}
