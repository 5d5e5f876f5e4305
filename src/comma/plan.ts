/** The whole flow, from a graph to the loads of each epoch. */
import { CHANNEL_WIDTHS, type Device, deviceOf, microseconds, PARTS } from './device.js';
import { harnessFrames, relaxed, slotFrames } from './frames.js';
import type { Graph } from './graph.js';
import { Mapper, type Period } from './mapper.js';
import { shown } from './names.js';
import type { CommaOptions } from './options.js';
import { dynamicProgramming, greedy, unitsOf } from './periods.js';
import { type Circuit, type Epoch, Misfit } from './schedule.js';

/** An epoch, with what is written before it can start. */
export interface Step {
  readonly epoch: Epoch;
  readonly period: number;
  /** By occupant: its slot, and the frames of its load, or 0 if it needs none. */
  readonly slots: readonly number[];
  readonly slotFrames: readonly number[];
  readonly harnessFrames: number;
}

export interface Plan {
  readonly graph: Graph;
  readonly device: Device;
  readonly periods: readonly Period[];
  /** The first pass through the epochs, whose first is in the initial configuration and loads nothing. */
  readonly steps: readonly Step[];
  /** Each later pass, which finds what the one before left. */
  readonly laterSteps: readonly Step[];
  readonly repeats: number;
}

export interface Planned {
  readonly plan: Plan;
  /** With a period for each epoch. */
  readonly unmerged: Plan;
}

export interface Listeners {
  readonly onNotice?: (notice: string) => void;
  readonly onProgress?: (done: number, all: number) => void;
}

export function planGraph(graph: Graph, options: CommaOptions, seed: number, listeners: Listeners = {}): Planned {
  const { onNotice = () => undefined, onProgress } = listeners;
  const mapper = new Mapper(graph, options, seed);
  const unmerged = planOf(mapper, mapper.alone);
  let plan = unmerged;
  if (options.merge !== 'none') {
    const units = unitsOf(mapper, onNotice);
    const group = options.merge === 'dp' ? dynamicProgramming : greedy;
    plan = planOf(
      mapper,
      group(mapper, units, (done) => onProgress?.(done, units.length)),
    );
  } else if (graph.modules.some(({ samePeriod }) => samePeriod !== undefined))
    onNotice('samePeriod has no effect with comma.merge=none');
  for (const { module, epoch, loadUs, maxLoadUs } of missedLimits(plan))
    onNotice(
      `maxLoadUs of ${shown(module)} is ${maxLoadUs}, but the loads before its epoch, ${epoch}, take ${loadUs} µs`,
    );
  return { plan, unmerged };
}

export function framesOf(step: Step): number {
  return step.slotFrames.reduce((sum, frames) => sum + frames, step.harnessFrames);
}

/** Over every pass. */
export function totalOf({ steps, laterSteps, repeats }: Plan, measure: (step: Step) => number): number {
  const sum = (pass: readonly Step[]): number => pass.reduce((total, step) => total + measure(step), 0);
  return sum(steps) + (repeats - 1) * sum(laterSteps);
}

/** An epoch's modules run side by side. */
export function runUsOf({ modules }: Graph, epoch: Epoch): number {
  return Math.max(...epoch.modules.map((module) => modules[module].runUs ?? 0));
}

export interface MissedLimit {
  readonly module: string;
  readonly epoch: number;
  readonly loadUs: number;
  readonly maxLoadUs: number;
}

/** For each epoch whose loads take too long in some pass, its strictest module. */
export function missedLimits({ graph, steps, laterSteps, repeats }: Plan): MissedLimit[] {
  return steps.flatMap((step, at) => {
    const loadUs = microseconds(Math.max(framesOf(step), repeats > 1 ? framesOf(laterSteps[at]) : 0));
    const limits = step.epoch.modules.map((module) => graph.modules[module].maxLoadUs ?? Infinity);
    const maxLoadUs = Math.min(...limits);
    const { id } = graph.modules[step.epoch.modules[limits.indexOf(maxLoadUs)]];
    return loadUs > maxLoadUs ? { module: id, epoch: step.epoch.number, loadUs, maxLoadUs } : [];
  });
}

/** Fits each period to the one before, and prices them as they then lie. */
function planOf(mapper: Mapper, grouped: readonly Period[]): Plan {
  const { graph, device, epochs, options } = mapper;
  const held = new Array<Circuit | undefined>(device.slots).fill(undefined);
  const periods = grouped.map((own) => {
    const period = mapper.following(own, held);
    period.merged.latest.forEach(
      (circuit, vertex) => (held[period.slots[vertex]] = circuit ?? held[period.slots[vertex]]),
    );
    return period;
  });
  const placed = periods.flatMap(({ start, merged, slots }, period) =>
    merged.hosts.map((hosts, at) => ({ epoch: epochs[start + at], period, slots: hosts.map((host) => slots[host]) })),
  );
  const largestClbs = held.map(() => 0);
  for (const { epoch, slots } of placed)
    slots.forEach((slot, at) => (largestClbs[slot] = Math.max(largestClbs[slot], epoch.occupants[at].clbs)));

  held.fill(undefined);
  placed[0].slots.forEach((slot, at) => (held[slot] = epochs[0].occupants[at].circuit));
  let { routes } = periods[0].harness;
  const pass = (): Step[] =>
    placed.map((step) => {
      const frames = step.slots.map((slot, at) => {
        const before = held[slot];
        held[slot] = step.epoch.occupants[at].circuit;
        return held[slot] === before ? 0 : slotFrames(device, largestClbs[slot], options);
      });
      const before = routes;
      ({ routes } = periods[step.period].harness);
      const changed = routes === before ? 0 : harnessFrames(device, before, routes, options.harnessLoad);
      return { ...step, slotFrames: frames, harnessFrames: relaxed(changed, options) };
    });
  return { graph, device, periods, steps: pass(), laterSteps: pass(), repeats: options.repeats };
}

/** For a graph that is a `Misfit`: the nearest choices under which every epoch does map. Each has been tried. */
export function mendOf(graph: Graph, options: CommaOptions, seed: number): string {
  const serves = (change: Partial<CommaOptions>): boolean => {
    try {
      new Mapper(graph, { ...options, ...change }, seed);
      return true;
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
  };
  const parts = [...PARTS.keys()].filter((device) => device !== options.device);
  const widths = CHANNEL_WIDTHS.filter((width) => width !== options.channelWidth);
  const width = widths.find((channelWidth) => serves({ channelWidth }));
  const part = parts.find((device) => serves({ device }));
  const mends = [width && `--channel-width ${width}`, part && `--device ${part}`].filter(Boolean);
  if (mends.length > 0) return `${mends.join(' or ')} would serve`;

  const layouts = [options.device, ...parts].flatMap((device) =>
    [options.channelWidth, ...widths].map((channelWidth) => ({ device, channelWidth })),
  );
  for (const cluster of options.cluster ? [true, false] : [false]) {
    const found = layouts.find((layout) => serves({ ...layout, cluster }));
    const unclustered = cluster === options.cluster ? '' : ' --no-cluster';
    if (found) return `--device ${found.device} --channel-width ${found.channelWidth}${unclustered} would serve`;
  }
  const roomiest = Math.max(...layouts.map(({ device, channelWidth }) => deviceOf(device, channelWidth).slotClbs));
  return graph.modules.some(({ clbs }) => clbs > roomiest)
    ? `no device has a slot of over ${roomiest}, so split the module`
    : 'no other device or channel width serves either';
}
