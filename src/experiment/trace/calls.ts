import { readTable } from '../../input/csv/table.js';
import { InputError } from '../../input/errors.js';
import { isSection } from '../../input/settings.js';
import { type Trace, unknownModule } from './file.js';

export const COLUMNS = ['module', 'gap', 'cycles'];

/** `gap` is the host's cycles since the end of the call before, and `cycles` the module's run time. */
export type OnCall = (module: number, gap: number, cycles: number) => void;

/** Goes through a trace's calls from the first. Gives notices. */
export async function forEachCall(trace: Trace, onCall: OnCall): Promise<string[]> {
  const { calls, modules } = trace;
  const ids = new Map(modules.map(({ name }, id) => [name, id]));
  if (typeof calls !== 'string') {
    calls.forEach((call, index) => onCall(...inlineCall(call, index, trace, ids)));
    return [];
  }
  const unread = await readTable(calls, COLUMNS, (row) => {
    onCall(row.lookUp(0, ids) ?? row.refuse(0, unknownModule(row.text(0), trace)), row.whole(1), row.whole(2));
  });
  return unread.length === 0 ? [] : [`${calls}: only ${COLUMNS.join(', ')} are read, and not ${unread.join(', ')}`];
}

/** A call may be a list, a section, or text as in a CSV file. */
function inlineCall(call: unknown, index: number, trace: Trace, ids: ReadonlyMap<string, number>): Parameters<OnCall> {
  const fields: unknown = typeof call === 'string' ? call.split(',').map((field) => field.trim()) : call;
  const keys = isSection(fields) ? COLUMNS : [0, 1, 2];
  const refuse = (key: PropertyKey[], cause: string): never => {
    throw new InputError(`${trace.document.placeOf(['calls', index, ...key])}: ${cause}`);
  };
  const values = isSection(fields) ? COLUMNS.map((column) => fields[column]) : fields;
  if (!Array.isArray(values) || values.includes(undefined) || Object.keys(fields as object).length !== COLUMNS.length) {
    return refuse([], 'a call must be [module, gap, cycles], or a section with just those keys');
  }
  const shown = (column: number): string => `the call's ${COLUMNS[column]} is ${String(JSON.stringify(values[column])).slice(0, 40)}`;
  const time = (column: number): number => {
    const given: unknown = values[column];
    const value = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
    return refuse([keys[column]], `${shown(column)}, but must be a whole number from 0`);
  };
  const name = String(values[0]);
  return [ids.get(name) ?? refuse([keys[0]], `${shown(0)}, ${unknownModule(name, trace)}`), time(1), time(2)];
}
