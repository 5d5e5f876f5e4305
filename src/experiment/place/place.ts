import { InputError } from '../../input/errors.js';
import { assignmentLayer } from '../../input/settings.js';
import { layersOf, resolveConfig } from '../config.js';
import { loadPlugins } from '../plugin-files.js';
import { checkOutput, startStopwatch } from '../session.js';
import { givenKeys, idleNotices, type SetupOptions } from '../setup.js';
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

const SHORTHANDS = ['chip', 'method', 'cellDelay', 'effort', 'keep', 'lookahead', 'seed'] as const;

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
  const { onNotice, set = {} } = options;
  const plugins = await loadPlugins(options.plugins ?? []);
  const flags = SHORTHANDS.filter((name) => options[name] !== undefined).map((name) => {
    const key = name === 'seed' ? name : `place.${name}`;
    const flag = name === 'cellDelay' ? '--cell-delay' : `--${name}`;
    if (Object.hasOwn(set, key)) throw new InputError(`${flag} and --set both give ${key}; remove one`);
    return assignmentLayer({ [key]: options[name] }, flag);
  });
  const layers = [...layersOf(options), ...flags];
  const [asSet, given] = [resolveConfig(layers, plugins), givenKeys(layers)];
  for (const output of outputs) checkOutput(output, tasks, options);
  const study = new TaskStudy(await readTaskSet(tasks, tasks, onNotice));
  const config = study.configFor(asSet, plugins, given);
  for (const notice of idleNotices(given, study.idle(config, plugins))) onNotice?.(notice);
  const { result, schedule, notices } = study.run(config, plugins);
  for (const notice of notices) onNotice?.(notice);
  return { result: { ...result, host: hostReport() }, schedule };
}
