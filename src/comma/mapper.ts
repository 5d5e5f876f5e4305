/** Merges, places and routes runs of epochs on one device. */
import { type Device, deviceOf } from './device.js';
import { slotFrames } from './frames.js';
import { type Graph, isPad } from './graph.js';
import { incidentBits, merge, type Merged, nothingMerged, weightsOf } from './merge.js';
import { listed, shown } from './names.js';
import type { CommaOptions } from './options.js';
import { placeByAnnealing } from './placement/annealing.js';
import { placeExactly } from './placement/exact.js';
import { type Keeping, loadAt, Problem } from './placement/problem.js';
import { type Blocked, type Harness, Router } from './router.js';
import { type Circuit, type Epoch, layoutName, Misfit, scheduleOf } from './schedule.js';

/** The epochs from `start` to before `end`, with the one harness that serves them. */
export interface Period {
  readonly start: number;
  readonly end: number;
  readonly merged: Merged;
  /** By vertex. */
  readonly slots: readonly number[];
  readonly harness: Harness;
}

export function isPlacedExactly({ slots }: Device): boolean {
  return slots <= 8;
}

export class Mapper {
  readonly device: Device;
  readonly epochs: readonly Epoch[];
  /** Each epoch as a period of its own. */
  readonly alone: readonly Period[];
  private readonly router: Router;

  /** Throws a `Misfit` unless every epoch can be mapped. */
  constructor(
    readonly graph: Graph,
    readonly options: CommaOptions,
    private readonly seed: number,
  ) {
    const device = (this.device = deviceOf(options.device, options.channelWidth));
    this.epochs = scheduleOf(graph, device, options);
    this.router = new Router(device, graph.pads, options);
    this.alone = this.epochs.map((epoch, start) => {
      const merged = this.merge(nothingMerged(device.slots), start, start + 1);
      const { slots, harness } = this.layOut(merged);
      if ('routes' in harness && harness.criticalPathNs <= epoch.maxDelayNs)
        return { start, end: start + 1, merged, slots, harness };
      throw this.misfit(
        epoch,
        merged.hosts[0].map((vertex) => slots[vertex]),
        harness,
      );
    });
  }

  /** A period that goes on to `end`; undefined if it breaks a constraint or cannot be routed. */
  extend(period: Period, end: number): Period | undefined {
    if (end === period.end) return period;
    const members = new Set(this.epochs.slice(period.start, end).flatMap(({ modules }) => modules));
    for (const module of members)
      if (this.graph.modules[module].noMerge.some((other) => members.has(other))) return undefined;
    return this.mapped({ start: period.start, end, merged: this.merge(period.merged, period.end, end) });
  }

  /** The same period, placed again so that it finds its circuits in the slots that `held` them, as far as it then maps. */
  following(period: Period, held: readonly (Circuit | undefined)[]): Period {
    if (!held.some(Boolean)) return period;
    const keeping = { wanted: period.merged.first, held, isFirst: true };
    const loadsOf = ({ slots }: Period): number => slots.reduce((sum, slot, at) => sum + loadAt(keeping, at, slot), 0);
    // If not all can stay, the busiest circuits are let go, in growing numbers: they do the most to block a channel.
    const bits = incidentBits(held.length, period.merged.arcs);
    const keepable = [...bits.keys()]
      .filter((vertex) => keeping.wanted[vertex] !== undefined && held.includes(keeping.wanted[vertex]))
      .sort((a, b) => bits[b] - bits[a]);
    const whole = this.mapped(period, keeping);
    let partial = whole;
    for (let count = 1; partial === undefined && count < keepable.length; count *= 2) {
      const freed = keepable.slice(0, count);
      const wanted = keeping.wanted.map((circuit, vertex) => (freed.includes(vertex) ? undefined : circuit));
      partial = this.mapped(period, { ...keeping, wanted });
    }
    return [partial, whole ?? this.mapped(period, { ...keeping, isFirst: false })].reduce<Period>(
      (best, other) => (other && loadsOf(other) < loadsOf(best) ? other : best),
      period,
    );
  }

  /** The frames of the slots' loads after a period's first epoch, were it alone on the device. */
  innerFrames({ start, merged }: Period): number {
    const vertices = merged.first.map(() => ({ circuit: undefined as Circuit | undefined, clbs: 0, loads: 0 }));
    merged.hosts.forEach((hosts, at) =>
      this.epochs[start + at].occupants.forEach(({ circuit, clbs }, occupant) => {
        const before = vertices[hosts[occupant]];
        const loads = before.loads + +(at > 0 && circuit !== before.circuit);
        vertices[hosts[occupant]] = { circuit, clbs: Math.max(clbs, before.clbs), loads };
      }),
    );
    return vertices.reduce((sum, { clbs, loads }) => sum + loads * slotFrames(this.device, clbs, this.options), 0);
  }

  private merge(merged: Merged, from: number, to: number): Merged {
    const weights = weightsOf(this.device, this.options);
    return this.epochs.slice(from, to).reduce((sofar, epoch) => merge(sofar, epoch, weights), merged);
  }

  private mapped(span: Pick<Period, 'start' | 'end' | 'merged'>, keeping?: Keeping): Period | undefined {
    const { slots, harness } = this.layOut(span.merged, keeping);
    const epochs = this.epochs.slice(span.start, span.end);
    const isMet = 'routes' in harness && epochs.every(({ maxDelayNs }) => harness.criticalPathNs <= maxDelayNs);
    return isMet ? { ...span, slots, harness } : undefined;
  }

  private layOut({ arcs }: Merged, keeping?: Keeping): { slots: number[]; harness: Harness | Blocked } {
    const problem = new Problem(this.device, this.graph.pads, arcs, keeping);
    const slots = isPlacedExactly(this.device) ? placeExactly(problem) : placeByAnnealing(problem, this.seed);
    const placed = (end: number): number => (isPad(end) ? end : slots[end]);
    const harness = this.router.route(arcs.map(({ from, to, bits }) => ({ from: placed(from), to: placed(to), bits })));
    return { slots, harness };
  }

  /** `slots` are those of the epoch's occupants. */
  private misfit(epoch: Epoch, slots: readonly number[], harness: Harness | Blocked): Misfit {
    const { graph, device } = this;
    const idsOf = (modules: readonly number[]): string[] => modules.map((module) => graph.modules[module].id);
    const subject = `epoch ${epoch.number} (${listed(idsOf(epoch.modules))})`;
    if ('routes' in harness) {
      const strictest = epoch.modules.find((module) => graph.modules[module].maxDelayNs === epoch.maxDelayNs) ?? 0;
      return new Misfit(
        graph.placeOf(['modules', strictest, 'maxDelayNs']),
        `maxDelayNs is ${epoch.maxDelayNs}, but the wires of ` +
          `${subject} take ${harness.criticalPathNs} ns on ${layoutName(device)}`,
      );
    }
    const nameOf = (end: number): string => {
      if (isPad(end)) return shown(graph.pads[~end].id);
      const { modules, circuit } = epoch.occupants[slots.indexOf(end)];
      return modules.length === 0 ? `the ${circuit.name}` : listed(idsOf(modules), '+');
    };
    const { blocked, bitsLeft } = harness;
    return new Misfit(
      graph.name,
      `${subject} cannot be routed on ${layoutName(device)}, where the ${blocked.bits}-bit link from ` +
        `${nameOf(blocked.from)} to ${nameOf(blocked.to)} lacks ${bitsLeft} of its wires`,
    );
  }
}
