import { checkOutputs } from '../../input/files.js';
import { startStopwatch } from '../session.js';
import { idleNotices } from '../idle.js';
import { setUp, type SetupOptions } from '../setup.js';
import type { PlaceResult, Schedule } from './results.js';
import { TaskStudy } from './study.js';
import { readTaskSet } from './task-set.js';

/** Each is short for a configuration key. A number may be given as its text. */
export interface PlaceOptions extends SetupOptions {
  readonly chip?: string;
  readonly method?: string;
  readonly cellDelay?: number | string;
  readonly effort?: number | string;
  readonly keep?: number | string;
  readonly lookahead?: number | string;
  readonly seed?: number | string;
}

/** Places a task set, offline or online. */
export async function place(tasks: string, options: PlaceOptions = {}): Promise<PlaceResult> {
  return (await placeInDetail(tasks, options, [])).result;
}

/** `outputs` are files that the caller will write; they are checked first. */
export async function placeInDetail(
  tasks: string,
  options: PlaceOptions,
  outputs: readonly string[],
): Promise<{ result: PlaceResult; schedule: Schedule }> {
  const hostReport = startStopwatch();
  const { onNotice } = options;
  const {
    config: asSet,
    plugins,
    given,
    files,
  } = await setUp(options, [
    ['--chip', 'place.chip', options.chip],
    ['--method', 'place.method', options.method],
    ['--cell-delay', 'place.cellDelay', options.cellDelay],
    ['--effort', 'place.effort', options.effort],
    ['--keep', 'place.keep', options.keep],
    ['--lookahead', 'place.lookahead', options.lookahead],
    ['--seed', 'seed', options.seed],
  ]);
  checkOutputs(outputs, [tasks, ...files]);
  const study = new TaskStudy(await readTaskSet(tasks, tasks, onNotice));
  const config = study.configFor(asSet, plugins, given);
  for (const notice of idleNotices(given, study.idle(config, plugins))) onNotice?.(notice);
  const { result, schedule, notices } = study.run(config, plugins);
  for (const notice of notices) onNotice?.(notice);
  return { result: { ...result, host: hostReport() }, schedule };
}
