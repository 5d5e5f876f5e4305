import { graphPlanner } from './comma/planner.js';
import { taskPlanner } from './place/planner.js';
import type { Planner } from './planner.js';

/** By the `kind` of their results. Each has its keys in a section of the configuration. */
export const PLANNERS: ReadonlyMap<string, Planner> = new Map([
  ['tasks', taskPlanner],
  ['graph', graphPlanner],
]);

/** Undefined for a program or a trace. */
export function plannerKindOf(source: string): string | undefined {
  return [...PLANNERS].find(([, planner]) => planner.bundled.has(source) || planner.claims(source))?.[0];
}

export function isBundledStudy(name: string): boolean {
  return [...PLANNERS.values()].some(({ bundled }) => bundled.has(name));
}
