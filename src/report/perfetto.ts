import { isProgram } from '../experiment/results.js';
import type { Profiled } from '../experiment/stalls/profile.js';
import { moduleView, nameOf, siteOf } from './labels.js';
import type { AnyProfile } from './stalls.js';

const enum Track {
  Loads = 1,
  Stalls,
  FirstRfuop,
}

/** The loads in Chrome's trace event format, which Perfetto opens. Times follow from `core.clockMHz`. */
export function perfettoTrace({ result, log, names, detail }: Profiled<AnyProfile>): string {
  const { clockMHz } = result.config.core;
  const events: object[] = [{ ph: 'M', pid: 1, name: 'process_name', args: { name: nameOf(result) } }];
  const track = (tid: number, name: string): void => {
    events.push({ ph: 'M', pid: 1, tid, name: 'thread_name', args: { name } });
    events.push({ ph: 'M', pid: 1, tid, name: 'thread_sort_index', args: { sort_index: tid } });
  };
  const slice = (tid: number, name: string, from: number, to: number, args: object = {}): void => {
    // Both ends are rounded to Perfetto's nanoseconds, so that slices that touch never overlap.
    const [start, end] = [from, to].map((cycle) => Math.round((1000 * cycle) / clockMHz));
    events.push({
      ph: 'X',
      pid: 1,
      tid,
      name,
      ts: start / 1000,
      dur: (end - start) / 1000,
      args: { cycle: from, cycles: to - from, ...args },
    });
  };
  track(Track.Loads, 'Loads');
  track(Track.Stalls, 'Stalls');
  for (const { id } of isProgram(result) ? result.accelerated.rfuops : result.modules)
    track(Track.FirstRfuop + id, moduleView(result, id).label);

  const residents = new Map<number, { since: number; firstRow: number }>();
  const leave = (module: number, time: number): void => {
    const { since = time, firstRow = 0 } = residents.get(module) ?? {};
    const site = siteOf(result, module, firstRow);
    const where = site ? `${site.x}, ${site.y}` : `row ${firstRow}`;
    if (residents.delete(module))
      slice(Track.FirstRfuop + module, `resident at ${where}`, since, Math.max(since, time));
  };
  const causes = new Map(log.stalls.map(({ module, end, cause }) => [`${module} ${end}`, cause]));
  for (const { module, firstRow, evicted, moved, moveCycles, start, end, isPrefetch, transfer } of log.loads) {
    const name = isProgram(result) ? `RFUOP ${module}` : names.module(module);
    const facts = { cause: causes.get(`${module} ${end}`), evicted, cacheHit: transfer?.cacheHit ?? false };
    if (moved.length > 0) slice(Track.Loads, 'moves', start, start + moveCycles, { moved: moved.map(([id]) => id) });
    slice(Track.Loads, name, start + moveCycles, end, {
      ...facts,
      prefetch: isPrefetch,
      paused: transfer === undefined,
    });
    for (const leaver of [...evicted, module]) leave(leaver, start);
    for (const [id, row] of moved.filter(([other]) => residents.has(other))) {
      leave(id, start);
      residents.set(id, { since: start + moveCycles, firstRow: row });
    }
    if (transfer !== undefined) residents.set(module, { since: end, firstRow });
  }
  for (const { module, cause, end, cycles, site } of log.stalls) {
    if (cycles > 0) slice(Track.Stalls, cause, end - cycles, end, { rfuop: module, site: names.site(site) });
  }
  for (const module of [...residents.keys()])
    leave(module, log.isComplete ? detail.timeline.cycles : (log.loads.at(-1)?.end ?? 0));
  const lines = events.map((event) => JSON.stringify(event)).join(',\n');
  return `{"format":1,"displayTimeUnit":"ns","traceEvents":[\n${lines}\n]}\n`;
}
