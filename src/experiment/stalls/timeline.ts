import type { Load } from '../../reconfig/reconfiguration.js';
import type { Watcher } from '../job.js';
import type { Meter } from '../meter.js';

/** A module and its first row. */
export type Resident = readonly [module: number, firstRow: number];

/** The array over the timed run, in columns of equal length. */
export interface Timeline {
  readonly cycles: number;
  readonly columnCycles: number;
  /** What was resident at the end of each column. */
  readonly residents: readonly (readonly Resident[])[];
  /** The stall cycles that count, in each column. */
  readonly stallCycles: readonly number[];
  /** Present if there were many loads, which the columns may be too coarse to show. */
  readonly closeUp?: CloseUp;
}

/** Consecutive loads from the middle of the run. */
export interface CloseUp {
  /** Before the first of them. */
  readonly residents: readonly Resident[];
  readonly loads: (Pick<Load, 'module' | 'firstRow' | 'evicted' | 'start' | 'end'> & {
    readonly stallCycles: number;
  })[];
}

const MAX_COLUMNS = 512;
const CLOSE_UP_LOADS = 48;

/** When the columns run out, each two become one. */
export class TimelineRecorder implements Watcher {
  private meter: Meter | undefined;
  private readonly firstRows = new Map<number, number>();
  private residents: (readonly Resident[])[] = [];
  private stallCycles = new Array<number>(MAX_COLUMNS).fill(0);
  private columnCycles = 1;
  private loads = 0;
  /** One starts whenever the count of loads has doubled, so the last but one is near the middle. */
  private closeUps: CloseUp[] = [];
  private nextCloseUp = CLOSE_UP_LOADS;

  attach(meter: Meter): void {
    this.meter = meter;
  }

  called(): void {
    // Only loads change the array.
  }

  loaded({ module, firstRow, evicted, start, end }: Load, stallCycles: number): void {
    this.advance(start);
    const counting = this.meter?.counting ?? false;
    if (counting && this.loads++ === this.nextCloseUp) {
      this.closeUps = [...this.closeUps.slice(-1), { residents: [...this.firstRows], loads: [] }];
      this.nextCloseUp *= 2;
    }
    const seen = this.closeUps.at(-1)?.loads;
    if (seen && seen.length < CLOSE_UP_LOADS) seen.push({ module, firstRow, evicted, start, end, stallCycles });
    for (const victim of evicted) this.firstRows.delete(victim);
    this.firstRows.set(module, firstRow);
    this.advance(end);
    const { columnCycles } = this;
    for (let time = end - (counting ? stallCycles : 0); time < end;) {
      const column = Math.floor(time / columnCycles);
      const until = Math.min(end, (column + 1) * columnCycles);
      this.stallCycles[column] += until - time;
      time = until;
    }
  }

  finish(): Timeline {
    const cycles = this.meter?.machine.core.cycles ?? 0;
    this.advance(cycles);
    const residents = [...this.residents, [...this.firstRows]].slice(0, Math.ceil(cycles / this.columnCycles));
    return {
      cycles,
      columnCycles: this.columnCycles,
      residents,
      closeUp: this.closeUps.find(({ loads }) => loads.length === CLOSE_UP_LOADS),
      stallCycles: this.stallCycles.slice(0, residents.length),
    };
  }

  /** Closes the columns that have ended by `time`. */
  private advance(time: number): void {
    let now: readonly Resident[] | undefined;
    while ((this.residents.length + 1) * this.columnCycles <= time) {
      this.residents.push((now ??= [...this.firstRows]));
      if (this.residents.length < MAX_COLUMNS) continue;
      this.residents = this.residents.filter((_, column) => column % 2 === 1);
      this.stallCycles = this.stallCycles.map((_, column, all) => (all[2 * column] ?? 0) + (all[2 * column + 1] ?? 0));
      this.columnCycles *= 2;
    }
  }
}
