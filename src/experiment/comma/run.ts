import { deviceOf } from '../../comma/device.js';
import { BUNDLED_GRAPHS, readGraph } from '../../comma/graph-file.js';
import type { Graph } from '../../comma/graph.js';
import { isPlacedExactly } from '../../comma/mapper.js';
import { type Listeners, mendOf, planGraph } from '../../comma/plan.js';
import { Misfit } from '../../comma/schedule.js';
import { InputError } from '../../input/errors.js';
import { assignmentLayer } from '../../input/settings.js';
import { type Config, type ConfigSource, layersOf, resolveConfig } from '../config.js';
import { checkOutput, startStopwatch } from '../session.js';
import { givenKeys, type Idle, idleNotices } from '../setup.js';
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

const FLAGS = { device: '--device', channelWidth: '--channel-width', merge: '--merge', cluster: '--no-cluster' };

/** Plans the slots, harnesses and loads for a communications graph. */
export function comma(graph: string, options: CommaOptions = {}): Promise<CommaResult> {
  // Like the other commands' functions, it rejects and never throws.
  return Promise.resolve().then(() => plan(graph, options));
}

function plan(name: string, options: CommaOptions): CommaResult {
  const hostReport = startStopwatch();
  const { trace, gzip, onNotice } = options;
  if (gzip && trace === undefined) throw new InputError('--gzip is for the calls of a trace; add --trace OUT.yaml');
  for (const path of trace === undefined ? [] : [trace, callsPathOf(trace, gzip)]) checkPlanOutput(path, name, options);
  const flagged = (Object.keys(FLAGS) as (keyof typeof FLAGS)[]).filter((key) => options[key] !== undefined);
  const twice = flagged.find((key) => Object.hasOwn(options.set ?? {}, `comma.${key}`));
  if (twice) throw new InputError(`${FLAGS[twice]} and --set comma.${twice} are both given; give one`);
  const layers = [
    ...layersOf(options),
    ...flagged.map((key) => assignmentLayer({ [`comma.${key}`]: options[key] }, FLAGS[key])),
  ];
  const config = resolveConfig(layers);
  const graph = readGraph(name, onNotice);
  for (const notice of idleNotices(givenKeys(layers), idleOnGraph(graph, config))) onNotice?.(notice);
  try {
    const planned = planGraph(graph, config.comma, config.seed, options);
    if (trace !== undefined) writePlanTrace(planned.plan, trace, gzip);
    return { ...summaryOf(planned, config), ...detailsOf(planned.plan), host: hostReport() };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new InputError(`${error.message}; ${mendOf(graph, config.comma, config.seed)}`);
  }
}

export function checkPlanOutput(path: string, graph: string, { config }: ConfigSource): void {
  checkOutput(path, BUNDLED_GRAPHS.get(graph) ?? graph, { config });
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
