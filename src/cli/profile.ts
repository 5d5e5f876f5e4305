import type { Argv, InferredOptionTypes } from 'yargs';
import { partOf } from '../experiment/part.js';
import { refuseProgramOptions } from '../experiment/program-options.js';
import { countsOf, isProgram } from '../experiment/results.js';
import { type Profiled, profileInDetail } from '../experiment/stalls/profile.js';
import { profileTraceInDetail } from '../experiment/stalls/profile-trace.js';
import { isTrace } from '../experiment/trace/file.js';
import { InputError } from '../input/errors.js';
import { writeUserFile } from '../input/files.js';
import { kanataLog } from '../report/kanata.js';
import { perfettoTrace } from '../report/perfetto.js';
import { type AnyProfile, profileText } from '../report/stalls.js';
import { count } from '../report/text.js';
import {
  BOUND_FLAGS,
  boundOption,
  counted,
  distinctOutputs,
  PART_FLAGS,
  PROGRAM_FLAGS,
  programOptions,
  single,
  withProgram,
} from './flags.js';
import { print, showCalls, tell } from './terminal.js';

/** About the most that the viewers open with ease. */
const MAX_TRACED_LOADS = 50_000;
const MAX_TRACED_INSTRUCTIONS = 200_000;
const TRACED_INSTRUCTIONS = 10_000;

const FLAGS = {
  ...PROGRAM_FLAGS,
  ...PART_FLAGS,
  ...BOUND_FLAGS,
  html: single('html', 'Write a self-contained report'),
  perfetto: single('perfetto', 'Write the loads and stalls as a trace for Perfetto'),
  kanata: single('kanata', 'Write a pipeline log for Konata'),
  'kanata-from': counted('kanata-from', 'The first counted instruction in that log (default: 0)'),
  'kanata-count': counted('kanata-count', `Instructions in that log (default: ${TRACED_INSTRUCTIONS})`),
  'no-mend': { type: 'boolean', describe: 'Save the extra run that measures a mend' },
} as const;

type Flags = InferredOptionTypes<typeof FLAGS> & { readonly program: string };

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) => withProgram(yargs, 'a .c file, a trace or a bundled name').options(FLAGS),
    async (flags) => {
      const { program, html, perfetto, kanata, 'kanata-from': from, 'kanata-count': length } = flags;
      if (kanata === undefined && (from ?? length) !== undefined)
        throw new InputError('a window for Konata needs --kanata FILE');
      if (length === 0 || (length ?? 0) > MAX_TRACED_INSTRUCTIONS) {
        throw new InputError(`--kanata-count must be from 1 to ${MAX_TRACED_INSTRUCTIONS}`);
      }
      const options = { ...programOptions(flags), ...partOf(flags), ...boundOption(flags), mend: !flags['no-mend'] };
      const outputs = distinctOutputs(html, perfetto, kanata, flags.stdout);
      const loads = perfetto === undefined ? 0 : MAX_TRACED_LOADS;
      if (isTrace(program)) {
        refuseProgramOptions({ ...options, kanata }, program);
        return report(
          await profileTraceInDetail(program, { ...options, onProgress: showCalls }, loads, outputs),
          flags,
        );
      }

      const instructions = kanata === undefined ? 0 : (length ?? TRACED_INSTRUCTIONS);
      const wanted = { loads, firstInstruction: from ?? 0, instructions };
      const profile = await profileInDetail(program, options, wanted, outputs);
      await report(profile, flags);
      if (kanata === undefined) return;
      if (profile.instructions.length === 0) {
        const total = profile.result.accelerated.instructions;
        throw new InputError(`${kanata} is not written: --kanata-from is past the run's ${total} instructions`);
      }
      writeUserFile(kanata, kanataLog(profile, from ?? 0));
    },
  );
}

async function report(profile: Profiled<AnyProfile>, { json, html, perfetto }: Flags): Promise<void> {
  const { result, log } = profile;
  print(json, result, () => profileText(result));
  if (html !== undefined) writeUserFile(html, (await import('../report/html/report.js')).profileHtml(profile));
  if (perfetto === undefined) return;
  writeUserFile(perfetto, perfettoTrace(profile));
  const mend = isProgram(result) ? '; --skip and --measure choose others' : '';
  if (!log.isComplete)
    tell(`${perfetto} holds the first ${count(log.loads.length)} of ${count(countsOf(result).loads)} loads${mend}`);
}
