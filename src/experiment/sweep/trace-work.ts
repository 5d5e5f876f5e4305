/** A sweep's work on a trace. Its calls may be too large to copy, so they are read where they are. */
import { resolve } from 'node:path';
import { boundOf, type Ends, heuristicNotices } from '../bound.js';
import type { Plugins } from '../plugins.js';
import { TimelineRecorder } from '../stalls/timeline.js';
import { filesOf, readTrace, type Trace } from '../trace/file.js';
import { isExact, timeTrace, traceEnds } from '../trace/timing.js';
import { obtainer, stateOf } from './in-place.js';
import type { StoredPoint } from './store.js';
import type { Stage, Task, TraceWorkload } from './tasks.js';

export async function traceWorkload(name: string, trace: Trace): Promise<TraceWorkload> {
  return { name, trace: resolve(trace.document.path), ...(await stateOf(filesOf(trace))) };
}

export async function workOnTrace(task: Task<TraceWorkload>, plugins: Plugins, computed: Stage[]): Promise<void> {
  const { workload, config } = task;
  const job = { trace: { ...readTrace(workload.trace), name: workload.name }, plugins };
  const obtain = obtainer(task, filesOf(job.trace), computed);
  const bound = (): Promise<Ends> => obtain('bound', () => traceEnds(job, config));
  const point = async (): Promise<StoredPoint> => {
    const recorder = new TimelineRecorder();
    const { result, notices } = await timeTrace(job, config, recorder);
    const exact = isExact(job, config);
    return {
      result: task.bounded ? { ...result, bound: boundOf(await bound(), result, exact) } : result,
      notices: [...notices, ...heuristicNotices(config, exact)],
      detail: { timeline: recorder.finish(), rfuops: [] },
    };
  };
  await (task.stage === 'bound' ? bound() : obtain('point', point));
}
