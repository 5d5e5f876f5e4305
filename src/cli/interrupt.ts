import { constants } from 'node:os';
import { tell } from './terminal.js';

/** Ctrl-C lets a sweep tidy up and cancel its Slurm job, and then the user is told `farewell`. */
export async function untilInterrupted<T>(
  work: (signal: AbortSignal) => Promise<T>,
  farewell: string,
): Promise<T | undefined> {
  const controller = new AbortController();
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const stop = (signal: NodeJS.Signals): void => {
    process.exitCode = 128 + constants.signals[signal];
    controller.abort();
  };
  for (const signal of signals) process.on(signal, stop);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
    tell(farewell);
    return undefined;
  } finally {
    for (const signal of signals) process.off(signal, stop);
  }
}
