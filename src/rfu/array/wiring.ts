/** What depends on what in configured rows. */
import { carriesOut, COLUMNS, Mode, type Row, Source, Tap, TOP_COLUMN } from './row.js';

/** A signal of one cell. The first six are as in `Source`. */
export const enum Port {
  I1,
  I2,
  I3,
  I4,
  F1,
  F2,
  /** All that goes into the carry tree up to this column. */
  Tree,
  /** The register reads above it. */
  Read,
}

export const PINS_PER_ROW = 8 * COLUMNS;

/** A pin is a port of the cell in some row and column. */
function pinAt(row: number, column: number, port: Port): number {
  return row * PINS_PER_ROW + 8 * column + port;
}

export function placeOf(pin: number): { row: number; column: number; port: Port } {
  return { row: Math.floor(pin / PINS_PER_ROW), column: (pin >> 3) % COLUMNS, port: pin & 7 };
}

/** The kinds of step from one pin to another: the rows of the paper's Figure 15. */
export const enum Step {
  Direct,
  ToI2,
  ToI3,
  LonglineA,
  LonglineB,
  ToF1,
  FastToF1,
  ToF2,
  FastToF2,
  IntoTree,
  OutOfTree,
}

type OnDriver = (pin: number, step: Step) => void;

/** By input of a table of eight entries, those entries in which it is 0. */
const CLEAR = [0x55, 0x33, 0x0f];

function heeds(table: number, input: number): boolean {
  return ((table ^ (table >> (1 << input))) & CLEAR[input]) !== 0;
}

/** Tells of each pin that can change this one. */
export function forEachDriver(rows: readonly Row[], pin: number, onDriver: OnDriver): void {
  const { row: index, column, port } = placeOf(pin);
  const row = rows[index];
  if (port <= Port.I4) return channelDriver(row, index, column, port, onDriver);
  if (port === Port.Read) return;

  const cell = pin - port;
  const [mode, left, right]: [Mode, number, number] = [row.mode[column], row.left[column], row.right[column]];
  const fromTable = (tables: number[], inputs: number, step: Step, third = step): void => {
    const pins = [
      row.w[column],
      Port.I3 + row.x[column],
      mode === Mode.TwoLuts && port === Port.F2 ? row.z[column] : row.y[column],
    ];
    for (let input = 0; input < inputs; input++) {
      if (tables.some((table) => heeds(table, input))) onDriver(cell + pins[input], input === 2 ? third : step);
    }
  };
  const fromTree = (step: Step): void => void (column > 0 && onDriver(pinAt(index, column - 1, Port.Tree), step));
  const isTree = carriesOut(mode, column);
  if (port === Port.Tree) {
    fromTable([left], isTree ? 2 : 3, Step.IntoTree);
    if (isTree && left >> 4 !== 0) fromTree(Step.IntoTree);
  } else if (port === Port.F1) {
    if (isTree) onDriver(cell + Port.Tree, Step.OutOfTree);
    else fromTable([left], 3, Step.ToF1, Step.FastToF1);
  } else if (mode === Mode.FourLut) {
    fromTable([left, right], 3, Step.ToF2);
    if (left !== right) onDriver(cell + row.z[column], Step.FastToF2);
  } else {
    fromTable([right], mode === Mode.TwoLuts ? 3 : 2, Step.ToF2);
    if (mode !== Mode.TwoLuts && heeds(right, 2)) fromTree(Step.OutOfTree);
  }
}

function channelDriver(row: Row, index: number, column: number, port: Port, onDriver: OnDriver): void {
  const from = (outputs: Uint8Array, at: number, step: Step): void => {
    if (at < 0 || at >= COLUMNS) return;
    const source: Source = outputs[at];
    if (source >= Source.ReadA) onDriver(pinAt(index, at, Port.Read), step);
    else if (index > 0) onDriver(pinAt(index - 1, at, outputs[at]), step);
  };
  if (port === Port.I1 || port === Port.I4) return from(port === Port.I1 ? row.o1 : row.o4, column, Step.Direct);
  const tap: Tap = (port === Port.I2 ? row.i2 : row.i3)[column];
  if (tap < Tap.LonglineA) from(row.o2, column + tap - Tap.O2, port === Port.I2 ? Step.ToI2 : Step.ToI3);
  else if (port === Port.I2) from(row.o2, row.driveA.lastIndexOf(1), Step.LonglineA);
  else if (tap < Tap.LonglineB) from(row.o3, column + tap - Tap.O3, Step.ToI3);
  else if (tap === Tap.LonglineB) from(row.o3, row.driveB.lastIndexOf(1), Step.LonglineB);
}

/** The pins that the result bus and the CAM take for an ID. */
export function resultPins(rows: readonly Row[], id: number): number[] {
  return rows.flatMap(({ output, isFlagged }, index) => {
    if (output !== id) return [];
    const bits = Array.from({ length: COLUMNS }, (_, column) => pinAt(index, column, Port.F2));
    return isFlagged ? [...bits, pinAt(index, TOP_COLUMN, Port.F1)] : bits;
  });
}

/** Every step on a way to the results of these IDs. */
export function forEachWire(
  rows: readonly Row[],
  ids: readonly number[],
  onWire: (from: number, to: number, step: Step) => void,
): void {
  const pins = new Set(ids.flatMap((id) => resultPins(rows, id)));
  for (const pin of pins) {
    forEachDriver(rows, pin, (driver, step) => {
      pins.add(driver);
      onWire(driver, pin, step);
    });
  }
}

/** Those whose logic computes something for these IDs, each as a row × `COLUMNS` + a column. */
export function usedCells(rows: readonly Row[], ids: readonly number[]): Set<number> {
  const cells = new Set<number>();
  forEachWire(rows, ids, (_from, to, step) => step > Step.LonglineB && cells.add(to >> 3));
  return cells;
}
