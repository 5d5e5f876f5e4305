import type { Argv } from 'yargs';
import { placeInDetail } from '../experiment/place/place.js';
import { writeUserFile } from '../input/files.js';
import { placeText, scheduleCsv } from '../report/place.js';
import { distinctOutputs, refuseGuestArguments, SETUP_FLAGS, setupOptions, single } from './flags.js';
import { print } from './terminal.js';

const FLAGS = {
  chip: single('chip', 'Its width and height in cells, as in 64x48'),
  method: single(
    'method',
    'Offline: kamer, sa, ltsa (the default), ztsa. Online: first-fit, best-fit, compaction, repacking (the default)',
  ),
  effort: single('effort', "Offline: annealing's moves, as a multiple of the usual"),
  keep: single('keep', 'Offline: the percentage of tasks, largest first, that KAMER places'),
  'cell-delay': single('cell-delay', 'Online: the time to load or move one cell (default: 0.001)'),
  lookahead: single('lookahead', 'Online: 1 or 2 (the default) moves ahead, in ordering the moves'),
  seed: single('seed', 'For annealing, and for a bundled task set (default: 1)'),
  html: single('html', 'Write a self-contained report, with the floorplan over time'),
  csv: single('csv', 'Write where and when each task was'),
  ...SETUP_FLAGS,
};

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      yargs
        .positional('tasks', { type: 'string', demandOption: true, describe: 'A CSV file, or a bundled task set' })
        .options(FLAGS),
    async (flags) => {
      refuseGuestArguments(flags);
      const { html, csv, chip, method, effort, keep, lookahead, seed, 'cell-delay': cellDelay } = flags;
      const options = { ...setupOptions(flags), chip, method, effort, keep, lookahead, seed, cellDelay };
      const { result, schedule } = await placeInDetail(flags.tasks, options, distinctOutputs(html, csv));
      print(flags.json, result, () => placeText(result, schedule));
      if (csv !== undefined) writeUserFile(csv, scheduleCsv(result, schedule));
      if (html !== undefined)
        writeUserFile(html, (await import('../report/html/place.js')).placeHtml(result, schedule));
    },
  );
}
