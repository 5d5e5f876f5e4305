/** Our own online policy. docs/prefetching.md describes it. */
import type { Wait } from '../observer.js';
import type { Placement } from '../placement/layout.js';
import { Forecaster } from './forecaster.js';
import { Guard } from './guard.js';
import type { PrefetchContext, Prefetcher, PrefetchModel } from './prefetcher.js';
import { Ranking } from './ranking.js';

const CONTEXTS = 5;
const EMPTY = new Int32Array(0);
/** What a module that comes soon counts for, beside one that comes next. */
const LATER = 0.25;
/** The `soon` from which a module is worth a load. */
const LEAST_SOON = 0.02;

export const auto: PrefetchModel = { create: (context) => new Auto(context) };

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ (value + 1), 0x9e3779b1);
  return product ^ (product >>> 15);
}

class Auto implements Prefetcher {
  private readonly forecaster: Forecaster;
  private readonly ranking: Ranking;
  private readonly hashes = new Int32Array(CONTEXTS);
  private readonly guard: Guard;
  private previous = -1;
  /** The calls of the current module so far, and a hash of the last 1, 2, … modules before it. */
  private repeats = 0;
  private readonly before = new Int32Array(6);
  /** The latest module to miss on demand, and the calls since: a loop that fits the array thus counts its turns. */
  private missed = -1;
  private sinceMiss = 0;
  private previousEnd = 0;

  constructor(private readonly context: PrefetchContext) {
    const { length } = context.usage.rows;
    this.forecaster = new Forecaster(length, CONTEXTS);
    this.ranking = new Ranking(length);
    this.guard = new Guard(context);
  }

  called(module: number, time: number, wait: Wait | undefined, onDemand: Placement | undefined): void {
    const { busyUntil, queue, room } = this.context;
    const { guard } = this;
    guard.settle(module, time, wait, onDemand);
    this.hashContexts(module, onDemand !== undefined);
    this.forecaster.called(module, Math.max(0, time - this.previousEnd), this.hashes);
    this.previousEnd = busyUntil[module];
    this.rank(module, busyUntil[module] - (wait?.end ?? time));
    if (!guard.isLive) queue.set(EMPTY, 0);
    this.ranking.flush(guard.isLive ? queue : guard.paper, room);
  }

  private hashContexts(module: number, misses: boolean): void {
    const { before, hashes } = this;
    if (module !== this.previous) {
      for (let i = before.length - 1; i > 0; i--) before[i] = mix(before[i - 1], this.previous);
      before[0] = mix(0, this.previous);
      this.repeats = 0;
    }
    this.previous = module;
    this.repeats++;
    this.missed = misses ? module : this.missed;
    this.sinceMiss = misses ? 0 : this.sinceMiss + 1;
    const own = mix(1, module);
    const turn = mix(own, this.repeats);
    hashes[0] = mix(mix(mix(mix(own, this.missed), this.sinceMiss), before[0]), 0);
    hashes[1] = mix(mix(turn, before[5]), 1);
    hashes[2] = mix(mix(turn, before[2]), 2);
    hashes[3] = mix(mix(turn, before[0]), 3);
    hashes[4] = mix(mix(own, +(this.repeats > 1)), 4);
  }

  /** To evict a module that is called next costs its whole load, but a prefetch saves only the time that it has. */
  private rank(current: number, runCycles: number): void {
    const { forecaster, ranking } = this;
    const { isReady, usage } = this.context;
    const { modules, next, soon, gap } = forecaster;

    for (let i = 0; i < forecaster.count; i++) {
      const module = modules[i];
      if (isReady[module] === 1) {
        const lead = 1 + gap + (module === current ? 0 : runCycles);
        ranking.add(module, next[module] * Math.max(1, usage.loadCycles[module] / lead) + LATER * soon[module]);
      } else if (soon[module] >= LEAST_SOON) ranking.add(module, next[module] + LATER * soon[module]);
    }
  }
}
