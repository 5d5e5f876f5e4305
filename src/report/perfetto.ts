import type { StallProfile } from '../experiment/stalls/profile.js';
import { rfuopLabel } from './stalls.js';

const enum Track {
  Loads = 1,
  Stalls,
  FirstRfuop,
}

/** The loads in Chrome's trace event format, which Perfetto opens. Times follow from `core.clockMHz`. */
export function perfettoTrace({ result, rewritten, loads, detail }: StallProfile): string {
  const { clockMHz } = result.config.core;
  const events: object[] = [{ ph: 'M', pid: 1, name: 'process_name', args: { name: result.program } }];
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
  for (const { id } of result.accelerated.rfuops) track(Track.FirstRfuop + id, rfuopLabel(result, id));

  const residents = new Map<number, { since: number; firstRow: number }>();
  const leave = (module: number, time: number): void => {
    const { since = time, firstRow = 0 } = residents.get(module) ?? {};
    if (residents.delete(module))
      slice(Track.FirstRfuop + module, `resident at row ${firstRow}`, since, Math.max(since, time));
  };
  for (const { module, cause, firstRow, evicted, start, end, transfer, stallCycles, site } of loads) {
    slice(Track.Loads, `RFUOP ${module}`, start, end, { cause, evicted, cacheHit: transfer.cacheHit ?? false });
    if (stallCycles > 0)
      slice(Track.Stalls, cause, end - stallCycles, end, { rfuop: module, site: rewritten.placeOf(site) });
    for (const leaver of [...evicted, module]) leave(leaver, start);
    residents.set(module, { since: end, firstRow });
  }
  const complete = loads.length === result.accelerated.loads;
  for (const module of [...residents.keys()])
    leave(module, complete ? detail.timeline.cycles : (loads.at(-1)?.end ?? 0));
  const lines = events.map((event) => JSON.stringify(event)).join(',\n');
  return `{"format":1,"displayTimeUnit":"ns","traceEvents":[\n${lines}\n]}\n`;
}
