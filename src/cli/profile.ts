import type { Argv } from 'yargs';
import { partOf } from '../experiment/part.js';
import { checkOutput } from '../experiment/session.js';
import { profileInDetail } from '../experiment/stalls/profile.js';
import { InputError } from '../input/errors.js';
import { writeUserFile } from '../input/files.js';
import { kanataLog } from '../report/kanata.js';
import { perfettoTrace } from '../report/perfetto.js';
import { profileText } from '../report/stalls.js';
import { count } from '../report/text.js';
import { counted, distinctOutputs, PART_FLAGS, PROGRAM_FLAGS, programOptions, single, withProgram } from './flags.js';
import { print, tell } from './terminal.js';

/** About the most that the viewers open with ease. */
const MAX_TRACED_LOADS = 50_000;
const MAX_TRACED_INSTRUCTIONS = 200_000;
const TRACED_INSTRUCTIONS = 10_000;

const FLAGS = {
  ...PROGRAM_FLAGS,
  ...PART_FLAGS,
  html: single('html', 'Write a self-contained report'),
  perfetto: single('perfetto', 'Write the loads and stalls as a trace for Perfetto'),
  kanata: single('kanata', 'Write a pipeline log for Konata'),
  'kanata-from': counted('kanata-from', 'The first counted instruction in that log (default: 0)'),
  'kanata-count': counted('kanata-count', `Instructions in that log (default: ${TRACED_INSTRUCTIONS})`),
  'no-mend': { type: 'boolean', describe: 'Save the extra run that measures a mend' },
} as const;

export function addProfile(cli: Argv): void {
  cli.command(
    'profile <program>',
    'Show where the configuration stall cycles go',
    (yargs) => withProgram(yargs).options(FLAGS),
    async (flags) => {
      const { program, html, perfetto, kanata, 'kanata-from': from, 'kanata-count': length } = flags;
      if (kanata === undefined && (from ?? length) !== undefined)
        throw new InputError('a window for Konata needs --kanata FILE');
      if (length === 0 || (length ?? 0) > MAX_TRACED_INSTRUCTIONS) {
        throw new InputError(`--kanata-count must be from 1 to ${MAX_TRACED_INSTRUCTIONS}`);
      }
      const options = { ...programOptions(flags), ...partOf(flags), mend: !flags['no-mend'] };
      for (const path of distinctOutputs(html, perfetto, kanata, flags.stdout)) checkOutput(path, program, options);
      const profile = await profileInDetail(program, options, {
        loads: perfetto === undefined ? 0 : MAX_TRACED_LOADS,
        firstInstruction: from ?? 0,
        instructions: kanata === undefined ? 0 : (length ?? TRACED_INSTRUCTIONS),
      });
      const { result } = profile;
      const { loads, instructions } = result.accelerated;
      print(flags.json, result, () => profileText(result));

      if (html !== undefined) writeUserFile(html, (await import('../report/html/report.js')).profileHtml(profile));
      if (perfetto !== undefined) writeUserFile(perfetto, perfettoTrace(profile));
      if (perfetto !== undefined && loads > profile.loads.length) {
        tell(
          `${perfetto} holds the first ${count(profile.loads.length)} of ${count(loads)} loads; --skip and --measure choose others`,
        );
      }
      if (kanata === undefined) return;
      if (profile.instructions.length === 0) {
        throw new InputError(`${kanata} is not written: --kanata-from is past the run's ${instructions} instructions`);
      }
      writeUserFile(kanata, kanataLog(profile, from ?? 0));
    },
  );
}
