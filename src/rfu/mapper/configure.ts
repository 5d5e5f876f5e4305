/** From a placed and routed design to the fields of its rows. */
import { blankRow, COLUMNS, Mode, type Row, Source, Tap, TOP_COLUMN } from '../array/row.js';
import type { Design } from './design.js';
import { type Logic, LUT_INPUTS, tableOver, ZERO } from './logic.js';
import { type Cell, inputsOfCell } from './netlist.js';
import type { Layout } from './placer.js';
import { inputOf } from './search.js';
import { type Hop, type Net, Track, trackAt, Via } from './tracks.js';

/** By `Source`, the signals that a cell has: its inputs, its results, and the reads above it. */
type Signals = (number | undefined)[];

export function configured({ blocks }: Design, { rows: rowOf, nets }: Layout): Row[] {
  const rows = Array.from({ length: 1 + Math.max(...rowOf) }, blankRow);
  const signals = Array.from({ length: rows.length * COLUMNS }, (): Signals => []);
  for (const { signal, hops } of nets.values()) {
    for (const { row, to, via } of hops) {
      const [own, track] = [signals[row * COLUMNS + to], inputOf(via)];
      const direct = own[Source.I1] === undefined ? Source.I1 : Source.I4;
      own[track === Track.Direct ? direct : track === Track.I2 ? Source.I2 : Source.I3] = signal;
    }
  }
  blocks.forEach(({ cells, column, output, isFlagged = false }, block) => {
    const row = rows[rowOf[block]];
    if (output !== undefined) Object.assign(row, { output, isFlagged });
    cells.forEach((cell, index) => {
      const at = column + index;
      setLogic(row, at, cell, signals[rowOf[block] * COLUMNS + at], isFlagged && at === TOP_COLUMN);
    });
  });
  for (const net of nets.values()) for (const hop of net.hops) setHop(rows[hop.row], net, hop, signals);
  return rows;
}

function setHop(row: Row, net: Net, { row: index, from, to, via }: Hop, signals: readonly Signals[]): void {
  const own = signals[index * COLUMNS + from];
  let source: Source;
  if (net.row < 0 && net.tracks.includes(trackAt(index, from, Track.Read))) {
    source = (own[Source.ReadA] ?? net.signal) === net.signal ? Source.ReadA : Source.ReadB;
    own[source] = net.signal;
    (source === Source.ReadA ? row.readA : row.readB)[from] = Math.floor(net.signal / COLUMNS);
  } else source = signals[(index - 1) * COLUMNS + from].indexOf(net.signal);

  if (via === Via.Direct) (own[Source.I1] === net.signal ? row.o1 : row.o4)[from] = source;
  else (via === Via.O3ToI3 || via === Via.LonglineB ? row.o3 : row.o2)[from] = source;
  if (via === Via.O2ToI2) row.i2[to] = Tap.O2 + from - to;
  else if (via === Via.O2ToI3) row.i3[to] = Tap.O2 + from - to;
  else if (via === Via.O3ToI3) row.i3[to] = Tap.O3 + from - to;
  else if (via === Via.LonglineA) [row.i2[to], row.driveA[from]] = [Tap.LonglineA, 1];
  else if (via === Via.LonglineB) [row.i3[to], row.driveB[from]] = [Tap.LonglineB, 1];
}

function setLogic(row: Row, column: number, cell: Cell, signals: Signals, isFlag: boolean): void {
  const { carryIn } = cell;
  const [f1, f2] = [cell.f1?.logic ?? ZERO, cell.f2?.logic ?? ZERO];
  const isWide = f2.inputs.length === LUT_INPUTS;
  const isInTree = carryIn !== undefined && !isFlag;
  // The inputs that each table may have beside W and X.
  const [w, x] = sharedPins(inputsOfCell(cell), signals, (a, b) => {
    const count = ({ inputs }: Logic): number => inputs.filter((s) => s !== a && s !== b && s !== carryIn).length;
    return count(f1) <= (isInTree ? 0 : 1) && count(f2) <= (carryIn !== undefined ? 0 : isWide ? 2 : 1);
  });
  const rest = ({ inputs }: Logic): number[] => inputs.filter((signal) => signal !== w && signal !== x);
  const [y, z] = isWide ? rest(f2) : [rest(f1).at(0), rest(f2).at(0)];
  const pinOf = (signal: number | undefined): number => Math.max(0, signal === undefined ? 0 : signals.indexOf(signal));
  row.w[column] = +(w !== undefined && signals[Source.I2] === w);
  row.x[column] = +(x !== undefined && signals[Source.I4] === x);
  [row.y[column], row.z[column]] = [pinOf(y), pinOf(z)];

  const left = isWide ? tableOver(f2, [w, x, y, z]) >> 8 : tableOver(f1, [w, x, y]);
  row.left[column] = left;
  row.right[column] = tableOver(f2, isWide ? [w, x, y, z] : [w, x, z]);
  row.mode[column] = isWide ? Mode.FourLut : carryIn === undefined ? Mode.TwoLuts : Mode.Carry;
  if (isInTree) {
    const [generate, withCarry] = [left & 15, (left >> 4) & 15];
    row.left[column] = generate | ((generate ^ withCarry) << 4);
    if (generate & ~withCarry || column === TOP_COLUMN) row.mode[column] = Mode.Parity;
  }
  signals[Source.F1] = cell.f1?.signal;
  signals[Source.F2] = cell.f2?.signal;
}

/** W has I1 or I2, and X has I3 or I4. Any two inputs can be those, once I1 and I4 are the right way round. */
function sharedPins(
  inputs: readonly number[],
  signals: Signals,
  serve: (w: number | undefined, x: number | undefined) => boolean,
): [w: number | undefined, x: number | undefined] {
  const needed = (source: Source): number | undefined => inputs.find((signal) => signal === signals[source]);
  for (let turn = 0; turn < 2; turn++) {
    for (const w of [needed(Source.I1), needed(Source.I2)]) {
      for (const x of [needed(Source.I3), needed(Source.I4)]) if (serve(w, x)) return [w, x];
    }
    [signals[Source.I1], signals[Source.I4]] = [signals[Source.I4], signals[Source.I1]];
  }
  throw new Error('a cell cannot take its inputs');
}
