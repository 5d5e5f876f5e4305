/** Graphs as the workloads of a sweep. */
import { statSync } from 'node:fs';
import { BUNDLED_GRAPHS, holdsGraph, readGraph } from '../../comma/graph-file.js';
import type { Graph } from '../../comma/graph.js';
import { planGraph } from '../../comma/plan.js';
import { Misfit } from '../../comma/schedule.js';
import { DOCUMENT_EXTENSION, readDocument } from '../../input/document.js';
import type { Config } from '../config.js';
import type { Planner, Study } from '../planner.js';
import { type MisfitResult, summaryOf } from './result.js';
import { idleOnGraph } from './run.js';

export const graphPlanner: Planner = {
  noun: 'a graph',
  bundled: new Map([['dataflow-200', "200 modules of 60 CLBs and 40 types in 24 stages, as in Koh's experiments"]]),
  figures: [
    { field: 'reconfigurationUs', title: 'Reconfiguration time, in µs', unit: 'decimal' },
    { field: 'saving', title: 'Share of it that merging saves', unit: 'share' },
    { field: 'criticalPathNs', title: 'Longest wire delay, in ns', unit: 'decimal' },
    ...['epochs', 'periods', 'slotLoads', 'slotUs', 'harnessUs', 'initialUs'].map((field) => ({ field })),
  ],
  claims(path) {
    try {
      return DOCUMENT_EXTENSION.test(path) && statSync(path).isFile() && holdsGraph(readDocument(path));
    } catch {
      // The reader of traces will say what is wrong with it.
      return false;
    }
  },
  open(source, name, onNotice) {
    const graph = { ...readGraph(source, onNotice), name };
    return Promise.resolve({
      files: [BUNDLED_GRAPHS.get(source) ?? source],
      configFor: (config) => config,
      idle: (config) => idleOnGraph(graph, config),
      run: (config) => pointOf(graph, config),
    });
  },
};

/** Which layouts a graph fits is part of what such a sweep asks, so a misfit is a result and no failure. */
function pointOf(graph: Graph, config: Config): ReturnType<Study['run']> {
  const notices: string[] = [];
  try {
    const planned = planGraph(graph, config.comma, config.seed, { onNotice: (notice) => notices.push(notice) });
    const layout = `${config.comma.device}, width ${config.comma.channelWidth}`;
    return { result: summaryOf(planned, config), notices: notices.map((notice) => `${layout}: ${notice}`) };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    const { name, synthetic } = graph;
    const result: MisfitResult = { format: 1, kind: 'graph', graph: name, synthetic, config, misfit: error.reason };
    return { result, notices: [error.reason] };
  }
}
