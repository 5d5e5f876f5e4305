import type { Argv } from 'yargs';
import { commaFor } from '../experiment/comma/run.js';
import { callsPathOf } from '../experiment/trace/writer.js';
import { writeUserFile } from '../input/files.js';
import { commaText } from '../report/comma.js';
import {
  counted,
  distinctOutputs,
  GZIP_FLAG,
  refuseGuestArguments,
  SETUP_FLAGS,
  setupOptions,
  single,
} from './flags.js';
import { print, showCount } from './terminal.js';

const FLAGS = {
  device: single('device', 'A Virtex-4 part, from xc4vlx15 (the default) to xc4vlx200'),
  'channel-width': counted('channel-width', 'The CLBs of wiring between two slots: 2, 4 (the default) or 8'),
  merge: single('merge', 'How epochs are grouped into periods: none, greedy (the default) or dp'),
  'no-cluster': { type: 'boolean', describe: 'Give each module a slot of its own' },
  trace: single('trace', 'Write the plan as a trace, for replay and profile'),
  gzip: GZIP_FLAG,
  html: single('html', "Draw each period's slots and harness"),
  config: SETUP_FLAGS.config,
  set: SETUP_FLAGS.set,
  json: SETUP_FLAGS.json,
} as const;

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      yargs
        .positional('graph', {
          type: 'string',
          demandOption: true,
          describe: 'A YAML or JSON file, or a bundled graph',
        })
        .options(FLAGS),
    async (flags) => {
      refuseGuestArguments(flags);
      const { device, merge, trace, gzip, html } = flags;
      const options = {
        ...setupOptions({ ...flags, plugin: undefined }),
        ...{ device, merge, trace, gzip },
        channelWidth: flags['channel-width'],
        cluster: flags['no-cluster'] ? false : undefined,
        onProgress: showCount(' epochs'),
      };
      const result = await commaFor(
        flags.graph,
        options,
        distinctOutputs(html, trace, trace && callsPathOf(trace, gzip)),
      );
      if (html !== undefined) writeUserFile(html, (await import('../report/html/comma.js')).commaHtml(result));
      print(flags.json, result, () => commaText(result));
    },
  );
}
