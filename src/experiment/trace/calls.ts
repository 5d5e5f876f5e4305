import { readTable } from '../../input/csv/table.js';
import { InputError } from '../../input/errors.js';
import { looseLookup } from '../../input/nearest.js';
import { isSection } from '../../input/settings.js';
import { coerce } from '../../input/shape.js';
import { type Trace, unknownModule } from './file.js';

export const COLUMNS = ['module', 'gap', 'cycles'];

/**
 * `count` calls, each as three values: the module's ID, the host's cycles since the call before ended, and the module's
 * run time. The values are overwritten afterwards.
 */
export type OnCalls = (values: Float64Array, count: number) => void;

/** Goes through a trace's calls from the first. Gives notices. */
export async function readCalls(trace: Trace, onCalls: OnCalls): Promise<string[]> {
  const { calls, modules } = trace;
  const names = new Map(modules.map(({ name }, id) => [name, id]));
  const idOf = looseLookup(names);
  if (typeof calls !== 'string') {
    onCalls(Float64Array.from(calls.flatMap((call, index) => inlineCall(call, index, trace, idOf))), calls.length);
    return [];
  }
  const [module, ...times] = COLUMNS.map((heading) => ({ heading }));
  const columns = [
    { ...module, names, otherwise: (text: string) => idOf(text) ?? unknownModule(text, trace) },
    ...times,
  ];
  const unread = await readTable(calls, columns, ({ values, count }) => onCalls(values, count));
  return unread.length === 0 ? [] : [`${calls}: only ${COLUMNS.join(', ')} are read, and not ${unread.join(', ')}`];
}

/** Calls in memory, each batch in the narrowest numbers that hold it: as a rule, six bytes a call. */
export class KeptCalls {
  private readonly batches: (Uint16Array | Uint32Array | Float64Array)[] = [];

  add(values: Float64Array, count: number): void {
    const narrow = new Uint16Array(COLUMNS.length * count);
    let fitting = 0;
    for (; fitting < narrow.length && values[fitting] < 2 ** 16; fitting++) narrow[fitting] = values[fitting];
    if (fitting === narrow.length) return void this.batches.push(narrow);
    const batch = values.slice(0, narrow.length);
    this.batches.push(batch.every((value) => value < 2 ** 32) ? new Uint32Array(batch) : batch);
  }

  read(onCalls: OnCalls): void {
    const values = new Float64Array(this.batches.reduce((most, { length }) => Math.max(most, length), 0));
    for (const batch of this.batches) {
      values.set(batch);
      onCalls(values, batch.length / COLUMNS.length);
    }
  }
}

/** A call may be a list, a section, or text as in a CSV file. */
function inlineCall(call: unknown, index: number, trace: Trace, idOf: (name: string) => number | undefined): number[] {
  const fields: unknown = typeof call === 'string' ? call.split(',').map((field) => field.trim()) : call;
  const keys = isSection(fields) ? COLUMNS : [0, 1, 2];
  const refuse = (key: PropertyKey[], cause: string): never => {
    throw new InputError(`${trace.document.placeOf(['calls', index, ...key])}: ${cause}`);
  };
  const values = isSection(fields) ? COLUMNS.map((column) => fields[column]) : fields;
  if (!Array.isArray(values) || values.includes(undefined) || Object.keys(fields as object).length !== COLUMNS.length) {
    return refuse([], 'a call must be [module, gap, cycles], or a section with just those keys');
  }
  const shown = (column: number): string =>
    `the call's ${COLUMNS[column]} is ${String(JSON.stringify(values[column])).slice(0, 40)}`;
  const time = (column: number): number => {
    const value = coerce(values[column], { type: 'integer' });
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
    return refuse([keys[column]], `${shown(column)}, but must be a whole number from 0`);
  };
  const name = trace.document.spellingOf(['calls', index, keys[0]]) ?? String(values[0]);
  return [idOf(name) ?? refuse([keys[0]], `${shown(0)}, ${unknownModule(name, trace)}`), time(1), time(2)];
}
