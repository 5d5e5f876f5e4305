/** Groups epochs into periods. Koh's thesis, Algorithms 1 and 4. */
import { relaxed } from './frames.js';
import type { Mapper, Period } from './mapper.js';
import { shown } from './names.js';

/** `units` are periods that may be joined and not split, in order. `onUnit` is told how many are done with. */
type Grouping = (mapper: Mapper, units: readonly Period[], onUnit?: (done: number) => void) => Period[];

export const greedy: Grouping = (mapper, units, onUnit) => {
  const periods = [units[0]];
  units.slice(1).forEach((unit, done) => {
    const longer = mapper.extend(periods[periods.length - 1], unit.end);
    periods[periods.length - (longer ? 1 : 0)] = longer ?? unit;
    onUnit?.(done + 1);
  });
  return periods;
};

/**
 * The least frames if every period starts with a full load, which makes the periods independent. So the thesis's table
 * of all runs is not needed: one of the best ways from each unit to the end gives the same minimum. A period grows only
 * until it first fails to map. Ties go to no split, and then to the earliest.
 */
export const dynamicProgramming: Grouping = (mapper, units, onUnit) => {
  const fullFrames = relaxed(mapper.device.fullFrames, mapper.options);
  const best = new Map<number, { period: Period; frames: number }>();
  for (let first = units.length - 1; first >= 0; first--) {
    let period: Period | undefined = units[first];
    for (let next = first + 1; period !== undefined; next++) {
      const rest = best.get(period.end);
      const frames = mapper.innerFrames(period) + (rest === undefined ? 0 : fullFrames + rest.frames);
      const least = best.get(period.start)?.frames ?? Infinity;
      if (frames < least || (frames === least && rest === undefined)) best.set(period.start, { period, frames });
      period = next < units.length ? mapper.extend(period, units[next].end) : undefined;
    }
    onUnit?.(units.length - first);
  }
  const periods: Period[] = [];
  for (let way = best.get(0); way !== undefined; way = best.get(way.period.end)) periods.push(way.period);
  return periods;
};

/** The epochs, but that those from the first to the last module of a `samePeriod` name are one unit if they map as one. */
export function unitsOf(mapper: Mapper, onNotice: (notice: string) => void): Period[] {
  const { graph, epochs, alone } = mapper;
  const spans = new Map<string, readonly [first: number, last: number]>();
  epochs.forEach(({ modules }, at) => {
    for (const { samePeriod } of modules.map((module) => graph.modules[module]))
      if (samePeriod !== undefined) spans.set(samePeriod, [spans.get(samePeriod)?.[0] ?? at, at]);
  });
  const units = [...alone];
  for (const [name, [first, last]] of spans) {
    const [from, to] = [first, last].map((at) => units.findIndex(({ end }) => at < end));
    const joined = mapper.extend(units[from], units[to].end);
    if (joined) units.splice(from, to - from + 1, joined);
    else {
      const span = `epochs ${epochs[first].number} to ${epochs[last].number}`;
      onNotice(`samePeriod ${shown(name)} is not met: ${span} cannot share a harness`);
    }
  }
  return units;
}
