/** What a paper's experiment is run with. */
import { setImmediate } from 'node:timers/promises';
import type { PointResult, SweptResult } from '../results.js';
import { sweep, type SweepOptions } from '../sweep/sweep.js';
import type { Claim } from './claim.js';

export interface Paper {
  readonly authors: string;
  readonly title: string;
  /** What we run, and how it differs from what they ran. */
  readonly setup: string;
  measure(lab: Lab): Promise<Claim[]>;
}

export interface Point<Result> {
  readonly workload: string;
  readonly set: Readonly<Record<string, unknown>>;
  readonly result: Result;
}

export class Lab {
  constructor(
    /** For generated files. It is removed afterwards. */
    readonly folder: string,
    private readonly options: Pick<SweepOptions, 'jobs' | 'signal' | 'onProgress'>,
  ) {}

  /** A figure must not stand on only some of its points, so one that fails ends the command. */
  async sweep<Result extends SweptResult = PointResult>(options: SweepOptions): Promise<Point<Result>[]> {
    const { points } = await sweep<Result>({ ...options, ...this.options });
    return points.map(({ workload, set, result, error }) => {
      if (result === null) throw new Error(`${workload}: ${error?.message}`);
      return { workload, set, result };
    });
  }

  /** Works on this thread, and between items shows progress and hears of a stop. */
  async each<T, Result>(items: readonly T[], work: (item: T) => Result | Promise<Result>): Promise<Result[]> {
    const results: Result[] = [];
    for (const item of items) {
      await setImmediate();
      this.options.signal?.throwIfAborted();
      results.push(await work(item));
      this.options.onProgress?.(results.length, items.length);
    }
    return results;
  }
}

/** The points at which an axis has a value. */
export function where<Result>(points: readonly Point<Result>[], key: string, value: unknown): Point<Result>[] {
  return points.filter(({ set }) => set[key] === value);
}
