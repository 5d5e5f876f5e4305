/** A sweep's work on a trace. Its calls may be too large to copy, so they are read where they are. */
import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { causeOf, InputError } from '../../input/errors.js';
import { boundOf, type Ends, heuristicNotices } from '../bound.js';
import type { Plugins } from '../plugins.js';
import { TimelineRecorder } from '../stalls/timeline.js';
import { filesOf, readTrace, type Trace } from '../trace/file.js';
import { isExact, timeTrace, traceEnds } from '../trace/timing.js';
import { Store, type StoredPoint } from './store.js';
import { keyOf, shelfOf, type Stage, stageOf, type Task, type TraceWorkload } from './tasks.js';

export async function traceWorkload(name: string, trace: Trace): Promise<TraceWorkload> {
  const stamp = stampOf(trace);
  const hash = createHash('sha256');
  for (const path of filesOf(trace)) {
    try {
      for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
    } catch (error) {
      throw new InputError(`${path}: cannot read: ${causeOf(error)}`);
    }
    hash.update('\0');
  }
  return { name, trace: resolve(trace.document.path), hash: hash.digest('hex'), stamp, dir: '.' };
}

function stampOf(trace: Trace): string {
  const stats = filesOf(trace).map((path) => statSync(path, { throwIfNoEntry: false }));
  return stats.map((file) => `${file?.size} ${file?.mtimeMs}`).join();
}

export async function workOnTrace(task: Task<TraceWorkload>, plugins: Plugins, computed: Stage[]): Promise<void> {
  const { workload, config } = task;
  const store = new Store(task.context.folder);
  const job = { trace: { ...readTrace(workload.trace), name: workload.name }, plugins };
  const obtain = async <T>(stage: Stage, make: () => Promise<T>): Promise<T> => {
    const key = keyOf(stageOf(task, stage));
    const found = store.get<T>(shelfOf(stage), key, workload.dir);
    if (found !== undefined) return found.value;
    const value = await make();
    if (stampOf(job.trace) !== workload.stamp)
      throw new InputError(`${workload.name} changed while the sweep ran; run it again`);
    store.put(shelfOf(stage), key, { inputs: {}, value });
    computed.push(stage);
    return value;
  };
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
