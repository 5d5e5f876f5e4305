/** For workloads whose files are read where they are, and not copied into the store. */
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, statSync } from 'node:fs';
import { causeOf, InputError } from '../../input/errors.js';
import { Store } from './store.js';
import {
  type InPlace,
  keyOf,
  shelfOf,
  type Stage,
  stageOf,
  type StudyWorkload,
  type Task,
  type TraceWorkload,
} from './tasks.js';

export async function stateOf(files: readonly string[]): Promise<Omit<InPlace, 'name'>> {
  const stamp = stampOf(files);
  const hash = createHash('sha256');
  for (const path of files) {
    try {
      for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
    } catch (error) {
      throw new InputError(`${path}: cannot read: ${causeOf(error)}`);
    }
    hash.update('\0');
  }
  return { hash: hash.digest('hex'), stamp, dir: '.' };
}

function stampOf(files: readonly string[]): string {
  const stats = files.map((path) => (existsSync(path) ? statSync(path) : undefined));
  return stats.map((file) => `${file?.size} ${file?.mtimeMs}`).join();
}

/** Takes a stage from the store, or else makes it and puts it there. */
type Obtain = <T>(stage: Stage, make: () => T | Promise<T>) => Promise<T>;

export function obtainer(
  task: Task<TraceWorkload | StudyWorkload>,
  files: readonly string[],
  computed: Stage[],
): Obtain {
  const { workload } = task;
  const store = new Store(task.context.folder);
  return async <T>(stage: Stage, make: () => T | Promise<T>): Promise<T> => {
    const key = keyOf(stageOf(task, stage));
    const found = store.get<T>(shelfOf(stage), key, workload.dir);
    if (found !== undefined) return found.value;
    const value = await make();
    if (stampOf(files) !== workload.stamp)
      throw new InputError(`${workload.name} changed while the sweep ran; run it again`);
    store.put(shelfOf(stage), key, { inputs: {}, value });
    computed.push(stage);
    return value;
  };
}
