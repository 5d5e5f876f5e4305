import { stringify } from 'yaml';
import type { Argv } from 'yargs';
import { jsonSchemaOf } from '../experiment/config.js';
import { setUp } from '../experiment/setup.js';
import { InputError } from '../input/errors.js';
import { refuseGuestArguments, SETUP_FLAGS, setupOptions } from './flags.js';
import { print } from './terminal.js';

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      yargs.options({ ...SETUP_FLAGS, schema: { type: 'boolean', describe: 'Print the JSON Schema instead' } }),
    async (flags) => {
      refuseGuestArguments(flags);
      if (flags.schema && (flags.config ?? flags.set)) {
        throw new InputError('the schema is the same for every configuration; remove --config and --set');
      }
      const { config, plugins } = await setUp(setupOptions(flags));
      if (flags.schema) print(true, jsonSchemaOf(plugins), String);
      else print(flags.json, { format: 1, config }, () => stringify(config));
    },
  );
}
