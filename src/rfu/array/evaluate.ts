/** Computes what configured rows compute. It knows nothing of graphs or of how the rows were made. */
import { MAX_INPUTS } from '../graph.js';
import { carriesOut, COLUMNS, Mode, O2_REACH, O3_REACH, type Row, Source, Tap } from './row.js';

/** Given the values of the source vector's registers, in order. Undefined unless just one row answers to the ID. */
export type ArrayEvaluator = (inputs: Int32Array, id: number) => number | undefined;

/** A word holds one signal of all 32 columns. So a multiplexer is a list of options, each with the columns that take it. */
function multiplexer(field: Uint8Array, options: number): Int32Array {
  const masks = new Array<number>(options).fill(0);
  field.forEach((choice, column) => choice < options && (masks[choice] |= 1 << column));
  const pairs: number[] = [];
  masks.forEach((mask, option) => mask !== 0 && pairs.push(option, mask));
  return Int32Array.from(pairs);
}

function choose(pairs: Int32Array, options: Int32Array): number {
  let word = 0;
  for (let i = 0; i < pairs.length; i += 2) word |= options[pairs[i]] & pairs[i + 1];
  return word;
}

function columnsWhere(field: Uint8Array, holds: (value: number, column: number) => boolean): number {
  let mask = 0;
  for (let column = 0; column < COLUMNS; column++) if (holds(field[column], column)) mask |= 1 << column;
  return mask;
}

/** By entry, the columns whose table has a 1 there. */
function planesOf(tables: Uint8Array): Int32Array {
  const planes = new Int32Array(8);
  for (let entry = 0; entry < 8; entry++) {
    for (let column = 0; column < COLUMNS; column++) planes[entry] |= ((tables[column] >> entry) & 1) << column;
  }
  return planes;
}

const either = (when: number, ifSet: number, ifClear: number): number => (when & ifSet) | (~when & ifClear);

function twoLut(planes: Int32Array, first: number, w: number, x: number): number {
  return either(x, either(w, planes[first + 3], planes[first + 2]), either(w, planes[first + 1], planes[first]));
}

const above = (word: number, columns: number): number => (columns < 0 ? word << -columns : word >>> columns);

/** The leftmost driver wins, and with none the line is low. */
function longline(drivers: number, outputs: number): number {
  return drivers === 0 ? 0 : (outputs << Math.clz32(drivers)) >> 31;
}

class RowLogic {
  private readonly reads: Int32Array[];
  private readonly outputs: Int32Array[];
  private readonly taps: Int32Array[];
  private readonly pins: Int32Array[];
  private readonly drivers: number[];
  private readonly left: Int32Array;
  private readonly right: Int32Array;
  private readonly fourLuts: number;
  private readonly carriesIn: number;
  private readonly carriesOut: number;
  private readonly parities: number;

  constructor(readonly row: Row) {
    this.reads = [row.readA, row.readB].map((field) => multiplexer(field, MAX_INPUTS));
    this.outputs = [row.o1, row.o2, row.o3, row.o4].map((field) => multiplexer(field, Source.ReadB + 1));
    this.taps = [row.i2, row.i3].map((field) => multiplexer(field, Tap.LonglineB + 1));
    this.pins = [row.w, row.x.map((code) => Source.I3 + code), row.y, row.z].map((field) => multiplexer(field, 4));
    this.drivers = [row.driveA, row.driveB].map((field) => columnsWhere(field, Boolean));
    [this.left, this.right] = [row.left, row.right].map(planesOf);
    this.fourLuts = columnsWhere(row.mode, (mode: Mode) => mode === Mode.FourLut);
    this.carriesIn = columnsWhere(row.mode, (mode: Mode) => mode >= Mode.Carry);
    this.carriesOut = columnsWhere(row.mode, carriesOut);
    this.parities = columnsWhere(row.mode, (mode: Mode) => mode === Mode.Parity);
  }

  /** `signals` is by `Source`. It holds the row above, and is left holding this one. */
  pass(inputs: Int32Array, signals: Int32Array, channel: Int32Array): void {
    const { reads, outputs, taps, drivers, pins, left, right } = this;
    signals[Source.ReadA] = choose(reads[0], inputs);
    signals[Source.ReadB] = choose(reads[1], inputs);
    const o1 = choose(outputs[0], signals);
    const o2 = choose(outputs[1], signals);
    const o3 = choose(outputs[2], signals);
    signals[Source.I4] = choose(outputs[3], signals);
    signals[Source.I1] = o1;
    for (let offset = -O2_REACH; offset <= O2_REACH; offset++) channel[Tap.O2 + offset] = above(o2, offset);
    channel[Tap.LonglineA] = longline(drivers[0], o2);
    signals[Source.I2] = choose(taps[0], channel);
    for (let offset = -O3_REACH; offset <= O3_REACH; offset++) channel[Tap.O3 + offset] = above(o3, offset);
    channel[Tap.LonglineB] = longline(drivers[1], o3);
    signals[Source.I3] = choose(taps[1], channel);

    const w = choose(pins[0], signals);
    const x = choose(pins[1], signals);
    const y = choose(pins[2], signals);
    const z = choose(pins[3], signals);
    const generate = twoLut(left, 0, w, x);
    const propagate = twoLut(left, 4, w, x);
    const f1 = this.carry(either(y, propagate, generate), generate, propagate);
    const third = either(this.carriesIn, f1 << 1, either(this.fourLuts, y, z));
    signals[Source.F1] = f1;
    signals[Source.F2] = either(this.fourLuts & z, f1, either(third, twoLut(right, 4, w, x), twoLut(right, 0, w, x)));
  }

  /** A cell's carry in is F1 of the column below. */
  private carry(lookedUp: number, generate: number, propagate: number): number {
    let f1 = lookedUp & ~this.carriesOut;
    for (let rest = this.carriesOut; rest !== 0; rest &= rest - 1) {
      const passed = (f1 << 1) & propagate;
      f1 |= either(this.parities, generate ^ passed, generate | passed) & rest & -rest;
    }
    return f1;
  }
}

export function arrayEvaluatorOf(rows: readonly Row[]): ArrayEvaluator {
  const logic = rows.map((row) => new RowLogic(row));
  const signals = new Int32Array(Source.ReadB + 1);
  const channel = new Int32Array(Tap.LonglineB + 1);
  let noise = 1;
  return (inputs, id) => {
    // What lies above the first row belongs to another mapping, and must not matter.
    for (let source = 0; source < signals.length; source++) signals[source] = noise = Math.imul(noise, 0x2c9277b5) + 1;
    let result = 0;
    let answers = 0;
    for (const own of logic) {
      own.pass(inputs, signals, channel);
      if (own.row.output !== id || (own.row.isFlagged && signals[Source.F1] >= 0)) continue;
      result = signals[Source.F2];
      answers++;
    }
    return answers === 1 ? result : undefined;
  };
}
