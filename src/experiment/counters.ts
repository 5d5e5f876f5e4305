/** From a reconfiguration subsystem's counters to the fields of a result. */
import type { Reconfiguration } from '../reconfig/reconfiguration.js';
import type { ArrayCounts, MissCounts, ModuleResult } from './results.js';

export type Read = () => number;

type ModuleCounts = Pick<ModuleResult, 'calls' | 'loads' | 'stallCycles'>;

/** `track` turns a counter into one that gives only what it gained over the part of the run that counts. */
export function arrayCounters(
  rfu: Reconfiguration,
  clock: Read,
  track: (read: Read) => Read = (read) => read,
): (rows: number) => ArrayCounts & { modules: ModuleCounts[] } {
  const { port, residents, usage } = rfu;
  const trackAll = <Key extends string>(reads: Record<Key, Read>): (() => Record<Key, number>) => {
    const tracked = Object.entries<Read>(reads).map(([key, read]) => [key, track(read)] as const);
    return () => Object.fromEntries(tracked.map(([key, read]) => [key, read()])) as Record<Key, number>;
  };
  const { prefetches } = residents;
  const readTotals = trackAll({
    cycles: clock,
    rowCycles: () => residents.occupiedRowCycles(clock()),
    misses: () => rfu.misses,
    loadCycles: () => port.busyCycles,
    movedRows: () => port.movedRows,
    hits: () => port.cacheHits,
    issued: () => prefetches.issued,
    useful: () => prefetches.useful,
    late: () => prefetches.late,
    harmful: () => prefetches.harmful,
  });
  const readModules = Array.from(usage.rows, (_, id) =>
    trackAll({
      calls: () => usage.calls[id],
      loads: () => residents.loads[id],
      stallCycles: () => rfu.stallCycles[id],
    }),
  );
  return (rows) => {
    const { cycles, rowCycles, misses, loadCycles, movedRows, hits, issued, useful, late, harmful } = readTotals();
    const modules = readModules.map((read) => read());
    const sum = (key: keyof ModuleCounts): number => modules.reduce((total, counts) => total + counts[key], 0);
    const loads = sum('loads');
    // In a part of a run, a prefetch may be issued before it and used in it.
    const wasted = Math.max(0, issued - useful - late);
    return {
      configStallCycles: sum('stallCycles'),
      loads,
      loadCycles,
      misses,
      movedRows,
      prefetches: { issued: useful + late + wasted, useful, late, wasted, harmful },
      configCache: { hits, ...missCounts(loads, Math.max(0, loads - hits)) },
      utilization: Math.min(1, ratio(rowCycles, rows * cycles)),
      modules,
    };
  };
}

export function missCounts(accesses: number, misses: number): MissCounts {
  return { accesses, misses, missRate: ratio(misses, accesses) };
}

export function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}
