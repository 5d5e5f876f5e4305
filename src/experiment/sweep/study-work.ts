/** A sweep's work on a planner's workload. */
import { resolve } from 'node:path';
import { PLANNERS } from '../planners.js';
import { chosen, type Plugins } from '../plugins.js';
import { obtainer, stateOf } from './in-place.js';
import type { StoredPoint } from './store.js';
import type { Stage, StudyWorkload, Task } from './tasks.js';
import type { LoadedStudy } from './workloads.js';

export async function studyWorkload({ name, kind, source, study }: LoadedStudy): Promise<StudyWorkload> {
  const where = chosen(PLANNERS, kind).bundled.has(source) ? { bundled: source } : { path: resolve(source) };
  return { name, kind, ...where, ...(await stateOf(study.files)) };
}

export async function workOnStudy(task: Task<StudyWorkload>, plugins: Plugins, computed: Stage[]): Promise<void> {
  const { workload, config } = task;
  const source = 'path' in workload ? workload.path : workload.bundled;
  const study = await chosen(PLANNERS, workload.kind).open(source, workload.name);
  const obtain = obtainer(task, study.files, computed);
  await obtain('point', (): StoredPoint => {
    const { result, notices } = study.run(config, plugins);
    return { result, notices };
  });
}
