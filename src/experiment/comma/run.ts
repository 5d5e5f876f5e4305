import { deviceOf } from '../../comma/device.js';
import { BUNDLED_GRAPHS, readGraph } from '../../comma/graph-file.js';
import type { Graph } from '../../comma/graph.js';
import { isPlacedExactly } from '../../comma/mapper.js';
import { type Listeners, mendOf, planGraph } from '../../comma/plan.js';
import { Misfit } from '../../comma/schedule.js';
import { InputError } from '../../input/errors.js';
import { checkOutputs } from '../../input/files.js';
import type { Config, ConfigSource } from '../config.js';
import { startStopwatch } from '../session.js';
import { type Idle, idleNotices } from '../idle.js';
import { setUp } from '../setup.js';
import { callsPathOf } from '../trace/writer.js';
import { type CommaResult, detailsOf, summaryOf } from './result.js';
import { writePlanTrace } from './trace.js';

export interface CommaOptions extends ConfigSource, Listeners {
  /** Each sets the key of that name under `comma`. */
  readonly device?: string;
  readonly channelWidth?: number;
  readonly merge?: string;
  readonly cluster?: boolean;
  /** A file to write the plan to as a trace, and whether to compress its calls. */
  readonly trace?: string;
  readonly gzip?: boolean;
}

/** Plans the slots, harnesses and loads for a communications graph. */
export function comma(graph: string, options: CommaOptions = {}): Promise<CommaResult> {
  return commaFor(graph, options, []);
}

/** `outputs` are files that the caller will write; they are checked first. */
export async function commaFor(name: string, options: CommaOptions, outputs: readonly string[]): Promise<CommaResult> {
  const hostReport = startStopwatch();
  const { device, trace, gzip, onNotice } = options;
  if (gzip && trace === undefined) throw new InputError('--gzip is for the calls of a trace; add --trace OUT.yaml');
  const { config, given, files } = await setUp(options, [
    ['--device', 'comma.device', typeof device === 'string' ? device.toLowerCase().replace(/^lx/, 'xc4vlx') : device],
    ['--channel-width', 'comma.channelWidth', options.channelWidth],
    ['--merge', 'comma.merge', options.merge],
    ['--no-cluster', 'comma.cluster', options.cluster],
  ]);
  const traceFiles = trace === undefined ? [] : [trace, callsPathOf(trace, gzip)];
  checkOutputs([...outputs, ...traceFiles], [BUNDLED_GRAPHS.get(name) ?? name, ...files]);
  const graph = readGraph(name, onNotice);
  for (const notice of idleNotices(given, idleOnGraph(graph, config))) onNotice?.(notice);
  try {
    const planned = planGraph(graph, config.comma, config.seed, options);
    if (trace !== undefined) writePlanTrace(planned.plan, trace, gzip);
    return { ...summaryOf(planned, config), ...detailsOf(planned.plan), host: hostReport() };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new InputError(`${error.message}; ${mendOf(graph, config.comma, config.seed)}`);
  }
}

/** The keys that a graph leaves without effect. */
export function idleOnGraph({ modules }: Graph, config: Config): Idle[] {
  const idle: Idle[] = [['on a graph', /^(?!comma\.|seed$)/]];
  if (modules[0].epoch !== undefined) idle.push(['on a graph that gives its own epochs', 'comma.cluster']);
  if (config.comma.merge === 'none')
    idle.push(['with comma.merge=none', 'comma.likelyShare', 'comma.emptySlotBits', 'comma.countHostBits']);
  if (isPlacedExactly(deviceOf(config.comma.device, config.comma.channelWidth)))
    idle.push([`on the ${config.comma.device}, whose placement is exact`, 'seed']);
  return idle;
}
