import type { Argv } from 'yargs';
import { PAPERS, reproduce, type ReproduceOptions } from '../experiment/reproduce/reproduce.js';
import { reproduceText } from '../report/reproduce.js';
import { JOBS_FLAG, refuseGuestArguments, SETUP_FLAGS } from './flags.js';
import { untilInterrupted } from './interrupt.js';
import { print, showCount, tell } from './terminal.js';

const FLAGS = { jobs: JOBS_FLAG, json: SETUP_FLAGS.json };

export function add(cli: Argv, usage: string, summary: string): void {
  const describe = `One of ${[...PAPERS.keys()].join(', ')} (default: all, which takes minutes)`;
  cli.command(
    usage,
    summary,
    (yargs) => yargs.positional('paper', { type: 'string', describe }).options(FLAGS),
    async (flags) => {
      refuseGuestArguments(flags);
      const options: ReproduceOptions = {
        paper: flags.paper,
        jobs: flags.jobs,
        onPaper: (name, index, papers) => tell(`running ${name}${papers > 1 ? `, ${index + 1} of ${papers}` : ''}`),
        onProgress: showCount(''),
      };
      const result = await untilInterrupted((signal) => reproduce({ ...options, signal }), 'stopped');
      if (result !== undefined) print(flags.json, result, () => reproduceText(result));
    },
  );
}
