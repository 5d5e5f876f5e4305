import type { Load, MissCause, Resident, Wait } from '../../reconfig/observer.js';
import type { Onlooker, Scene } from '../onlooker.js';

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
  readonly loads: Load[];
  readonly stalls: (readonly [from: number, to: number])[];
}

const MAX_COLUMNS = 512;
const CLOSE_UP_LOADS = 48;

/** When the columns run out, each two become one. */
export class TimelineRecorder implements Onlooker {
  private scene: Scene | undefined;
  private readonly firstRows = new Map<number, number>();
  private residents: (readonly Resident[])[] = [];
  private stallCycles = new Array<number>(MAX_COLUMNS).fill(0);
  private columnCycles = 1;
  private loads = 0;
  /** One starts whenever the count of loads has doubled, so the last but one is near the middle. */
  private closeUps: CloseUp[] = [];
  private nextCloseUp = CLOSE_UP_LOADS;

  attach(scene: Scene): void {
    this.scene = scene;
  }

  loaded(load: Load): void {
    const { firstRows } = this;
    this.advance(load.start);
    if (this.scene?.counting && this.loads++ === this.nextCloseUp) {
      this.closeUps = [...this.closeUps.slice(-1), { residents: [...firstRows], loads: [], stalls: [] }];
      this.nextCloseUp *= 2;
    }
    const seen = this.closeUps.at(-1)?.loads;
    if (seen && seen.length < CLOSE_UP_LOADS) seen.push(load);
    for (const victim of load.evicted) firstRows.delete(victim);
    for (const [module, firstRow] of load.moved) firstRows.set(module, firstRow);
    firstRows.set(load.module, load.firstRow);
  }

  waited({ end }: Wait, _cause: MissCause, stallCycles: number): void {
    if (!this.scene?.counting || stallCycles === 0) return;
    const closeUp = this.closeUps.at(-1);
    if (closeUp && end <= (closeUp.loads.at(CLOSE_UP_LOADS - 1)?.end ?? Infinity))
      closeUp.stalls.push([end - stallCycles, end]);
    this.advance(end);
    const { columnCycles } = this;
    for (let time = end - stallCycles; time < end;) {
      const column = Math.floor(time / columnCycles);
      const until = Math.min(end, (column + 1) * columnCycles);
      this.stallCycles[column] += until - time;
      time = until;
    }
  }

  finish(): Timeline {
    const cycles = this.scene?.cycles() ?? 0;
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
