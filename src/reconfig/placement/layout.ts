/** What every way of placing modules in the array provides. */
export const NOWHERE = -1;
export const NO_MODULES: readonly number[] = [];

/** An array, and the modules that are meant for it. */
export interface Shape {
  readonly rows: number;
  /** By module. */
  readonly sizes: Int32Array;
  /** Each module's first row, where that is fixed. */
  readonly places?: readonly number[];
}

export interface Placement {
  readonly firstRow: number;
  /** Least worth first. */
  readonly evicted: readonly number[];
  /** The residents that slide aside. */
  readonly moved: readonly number[];
}

/** What a resident is worth keeping. One that is worth `Infinity` may not be evicted. */
export type Worth = (module: number) => number;

/** What a prefetch unit knows beyond worth. */
export interface Outlook {
  /** The first `length` are the modules that should be in the array, the most urgent first. */
  readonly queue: Int32Array;
  readonly length: number;
  /** The queue is all that will be needed soon. A place at an end of the array then matters more than whom it evicts. */
  readonly isCertain: boolean;
  /** Whether a resident may not be moved just now. */
  isPinned(module: number): boolean;
}

/** Which module has which rows. It knows nothing of time, or of how much of a module is written. */
export interface Layout {
  /** By module; `NOWHERE` for one that has no rows. */
  readonly firstRow: Int32Array;
  readonly usedRows: number;
  /** Gives rows to a module that has none. Undefined, with nothing changed, if it cannot. */
  place(module: number, worth: Worth, outlook?: Outlook): Placement | undefined;
}

/** Tells which modules can be in the array together, whatever is there now. */
export interface Room {
  /**
   * Writes to `chosen` each of the first `count` candidates that fits beside those before it, and gives their number. If
   * they are `inTurn`, one that does not fit still keeps the later ones from its rows.
   */
  select(candidates: Int32Array, count: number, inTurn: boolean, chosen: Int32Array): number;
}

export interface PlacementModel {
  /** Whether a module can be in only one place. */
  readonly isFixed: boolean;
  layout(shape: Shape): Layout;
  room(shape: Shape): Room;
  /** Whether two modules at the given first rows share any, if a module's rows are not simply those that follow. */
  overlap?(firstRows: ArrayLike<number>, a: number, b: number): boolean;
}

/** For a module that has to come in, when no resident is worth `Infinity`. */
export function forcePlace(layout: Layout, module: number, worth: Worth, outlook?: Outlook): Placement {
  const placement = layout.place(module, worth, outlook) ?? layout.place(module, worth);
  if (placement === undefined) throw new Error(`module ${module} cannot fit the array`);
  return placement;
}

/** `select`, where speed does not matter. */
export function fitting(room: Room, candidates: readonly number[], inTurn: boolean): number[] {
  const chosen = new Int32Array(candidates.length);
  return [...chosen.subarray(0, room.select(Int32Array.from(candidates), candidates.length, inTurn, chosen))];
}
