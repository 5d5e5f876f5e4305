import { Piscina } from 'piscina';
import { failureOf } from '../../input/errors.js';
import { type Executor, keyOf, needsOf, type Outcome, type Task } from './tasks.js';

/** A pool of `jobs` threads. A task starts as soon as those that it needs have ended. */
export function localExecutor(jobs: number, signal: AbortSignal | undefined): Executor {
  return async (tasks, settle) => {
    const threads = Math.min(jobs, tasks.size);
    const filename = new URL('./worker.js', import.meta.url).href;
    const pool = new Piscina<Task, Outcome>({
      filename,
      minThreads: threads,
      maxThreads: threads,
      idleTimeout: Infinity,
    });
    // A thread that dies fails its own task, and the pool starts another.
    pool.on('error', () => undefined);
    const started = new Map<string, Promise<Outcome>>();

    const run = async (key: string, task: Task): Promise<Outcome> => {
      const needed = await Promise.all(needsOf(task).map(keyOf).map(start));
      signal?.throwIfAborted();
      const failure = needed.find((outcome) => outcome.failure)?.failure;
      const outcome = failure
        ? { computed: [], failure }
        : await pool.run(task).catch((error) => ({ computed: [], failure: failureOf(error) }));
      settle(key, outcome);
      return outcome;
    };
    const start = (key: string): Promise<Outcome> => {
      const task = tasks.get(key);
      const outcome = started.get(key) ?? (task === undefined ? Promise.resolve({ computed: [] }) : run(key, task));
      started.set(key, outcome);
      return outcome;
    };

    const stop = (): void => void pool.destroy();
    signal?.addEventListener('abort', stop);
    try {
      signal?.throwIfAborted();
      await Promise.all([...tasks.keys()].map(start));
      signal?.throwIfAborted();
    } finally {
      signal?.removeEventListener('abort', stop);
      await pool.destroy();
    }
  };
}
