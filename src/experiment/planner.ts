/** A kind of workload that is planned, and not timed on the machine. An entry in `PLANNERS` puts one into sweeps. */
import type { Config } from './config.js';
import type { Plugins } from './plugins.js';
import type { PlannerResult } from './results.js';
import type { Idle } from './idle.js';

/** A number in a planner's results. Each is a column of a sweep's CSV file. */
export interface Figure {
  readonly field: string;
  /** With one, it is also a table and a chart. */
  readonly title?: string;
  readonly unit?: 'count' | 'share' | 'decimal';
}

/** A workload that has been read. */
export interface Study {
  /** The user's files that it came from. */
  readonly files: readonly string[];
  /** Fills in the keys that follow from the workload, and refuses settings that it cannot run under. */
  configFor(config: Config, plugins: Plugins, given: readonly string[]): Config;
  /** These two are given what `configFor` gave. */
  idle(config: Config, plugins: Plugins): Idle[];
  run(config: Config, plugins: Plugins): { readonly result: PlannerResult; readonly notices: readonly string[] };
}

export interface Planner {
  /** As in "this is a task set". */
  readonly noun: string;
  /** The description of each workload that needs no file, by name. */
  readonly bundled: ReadonlyMap<string, string>;
  readonly figures: readonly Figure[];
  /** Whether a path is its own. It is asked before a path is taken for a trace or a program. */
  claims(path: string): boolean;
  /** `source` is a path or a bundled name, and `name` is for results. */
  open(source: string, name: string, onNotice?: (notice: string) => void): Promise<Study>;
}
