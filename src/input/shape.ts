import { z } from 'zod';
import { looseLookup } from './nearest.js';

/** What a schema accepts: the part of JSON Schema that settings use, which is steadier than zod's own insides. */
export interface Shape {
  type?: string | string[];
  properties?: Record<string, Shape>;
  items?: Shape;
  anyOf?: Shape[];
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
}

const BOOLEAN_WORDS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);
/** No commas: 1,500 is a different number in different countries. */
const NUMBER = /^[+-]?(\d+(_\d+)*(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i;

const shapesOfSchemas = new WeakMap<z.ZodType, ReadonlyMap<string, Shape>>();

/** Every section and leaf of a schema by its dotted key, in the schema's order. */
export function shapesOf(schema: z.ZodType): ReadonlyMap<string, Shape> {
  let shapes = shapesOfSchemas.get(schema);
  if (!shapes) {
    shapes = new Map(descendants(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as Shape, ''));
    shapesOfSchemas.set(schema, shapes);
  }
  return shapes;
}

function* descendants(section: Shape, prefix: string): Generator<[string, Shape]> {
  for (const [name, shape] of Object.entries(section.properties ?? {})) {
    yield [prefix + name, shape];
    yield* descendants(shape, `${prefix}${name}.`);
  }
}

/** YAML guesses a value's type from its looks. This gives it the type that its key wants, where the meaning is plain. */
export function coerce(value: unknown, shape: Shape): unknown {
  const alternatives = alternativesOf(shape)?.filter(({ type }) => type !== 'null');
  if (alternatives?.length === 1 && value !== null) return coerce(value, alternatives[0]);
  switch (shape.type) {
    case 'string':
      if (typeof value === 'string' && shape.enum && !shape.enum.includes(value))
        return looseLookup(shape.enum.map((name) => [String(name), name] as const))(value) ?? value;
      return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
    case 'integer':
    case 'number':
      return typeof value === 'string' && NUMBER.test(value.trim()) ? Number(value.replaceAll('_', '')) : value;
    case 'boolean':
      return typeof value === 'string' ? (BOOLEAN_WORDS.get(value.toLowerCase()) ?? value) : value;
    case 'array':
      return itemsOf(value).map((item) => coerce(item, shape.items ?? {}));
    default:
      return value;
  }
}

/** For a file with a schema of its own: it takes a number or a truth value in the forms that a setting does. */
export function loosely<T extends z.ZodType>(type: 'number' | 'boolean', schema: T): z.ZodType<z.output<T>> {
  return z.preprocess((value) => coerce(value, { type }), schema);
}

function alternativesOf(shape: Shape): Shape[] | undefined {
  return Array.isArray(shape.type) ? shape.type.map((type) => ({ ...shape, type })) : shape.anyOf;
}

function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'string') return value === null ? [] : [value];
  return value
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** What a value must be, in words that follow "must be". */
export function expectation(shape: Shape): string {
  const alternatives = alternativesOf(shape);
  if (alternatives) return alternatives.map(expectation).join(' or ');
  if (shape.enum) return `one of ${shape.enum.join(', ')}`;
  if (shape.const !== undefined) return JSON.stringify(shape.const);
  if (shape.properties) return `a section with the keys ${Object.keys(shape.properties).join(', ')}`;
  switch (shape.type) {
    case 'integer':
      return `a whole number${rangeOf(shape)}`;
    case 'number':
      return `a number${rangeOf(shape)}`;
    case 'boolean':
      return 'true or false';
    case 'string':
      return 'text';
    case 'null':
      return 'null';
    case 'array':
      return shape.items ? `a list in which each item is ${expectation(shape.items)}` : 'a list';
    default:
      return 'something else';
  }
}

function rangeOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: Shape): string {
  // zod bounds every integer by the safe range, which is worth telling only where the other end is a real bound.
  const low = minimum === Number.MIN_SAFE_INTEGER ? undefined : minimum;
  if (low !== undefined && maximum !== undefined) return ` from ${low} to ${maximum}`;
  const high = maximum === Number.MAX_SAFE_INTEGER ? undefined : maximum;
  const bounds = Object.entries({
    above: exclusiveMinimum,
    'of at least': low,
    below: exclusiveMaximum,
    'up to': high,
  });
  return bounds.flatMap(([words, bound]) => (bound === undefined ? [] : [` ${words} ${bound}`])).join(' and');
}
