import { freeze, produce } from 'immer';
import type { z } from 'zod';
import { describeIssue, unknownKey, wrongValue } from './complaints.js';
import { InputError } from './errors.js';
import type { Layer } from './layers.js';
import { coerce, type Shape, shapesOf } from './shape.js';

export { assignmentLayer, checkCommas, fileLayers, type Layer, parseAssignment, parseAxis } from './layers.js';

type Values = Record<string, unknown>;

/** One leaf that a layer sets. */
interface Setting {
  key: string;
  value: unknown;
  origin: string;
}

/** Lays each layer over those before it, fills in the defaults, checks the whole and freezes it. */
export function resolveSettings<T>(schema: z.ZodType<T>, layers: readonly Layer[]): T {
  const shapes = shapesOf(schema);
  const byLayer = layers.map((layer) => settingsOf(layer, shapes));
  const result = schema.safeParse(byLayer.reduce(derive, {}));
  if (result.success) return freeze(result.data, true);

  const issue = result.error.issues[0];
  const key = issue.path.filter((part) => typeof part === 'string').join('.');
  const settings = byLayer.flat();
  const given = settings.findLast((setting) => setting.key === key);
  // A default can only be wrong beside something that was given, most likely in its own section.
  const section = shapes.get(key)?.properties ? `${key}.` : key.slice(0, key.lastIndexOf('.') + 1);
  const blamed = given ?? settings.findLast((setting) => setting.key.startsWith(section)) ?? settings.at(-1);
  const complaint = describeIssue(issue, key, given ? given.value : shapes.get(key)?.default, shapes.get(key));
  throw new InputError(blamed ? `${blamed.origin}: ${complaint}` : complaint);
}

function derive(base: Values, settings: readonly Setting[]): Values {
  return produce(base, (draft) => {
    for (const { key, value } of settings) {
      const names = key.split('.');
      const section = names.slice(0, -1).reduce((outer, name) => (outer[name] ??= {}) as Values, draft);
      section[names[names.length - 1]] = value;
    }
  });
}

/** Flattens a layer. Only keys that the schema has come out, so none such as `__proto__` is ever assigned. */
function settingsOf(layer: Layer, shapes: ReadonlyMap<string, Shape>): Setting[] {
  const settings = new Map<string, Setting>();
  const visit = (path: readonly string[], value: unknown): void => {
    const key = path.join('.');
    const shape = shapes.get(key);
    const inner = isSection(value) ? Object.entries(value) : [];
    // An unknown section is entered too, because its full key finds the better suggestion.
    if (inner.length > 0 && (!shape || shape.properties)) {
      for (const [name, innerValue] of inner) visit([...path, name], innerValue);
      return;
    }
    const origin = layer.origin(path);
    if (!shape) throw new InputError(`${origin}: ${unknownKey(key, shapes)}`);
    if (value === undefined) return;
    if (shape.properties) {
      if (value === null || isSection(value)) return;
      throw new InputError(`${origin}: ${wrongValue(key, value, shape)}`);
    }
    const earlier = settings.get(key)?.origin;
    if (earlier !== undefined)
      throw new InputError(
        `${origin}: ${key} is ${earlier === origin ? 'given twice' : `also given at ${earlier}`}; remove one`,
      );
    settings.set(key, { key, value: coerce(value, shape), origin });
  };
  for (const [name, value] of Object.entries(layer.values)) visit([name], value);
  return [...settings.values()];
}

/** The dotted keys to which some values, nested or not, give something. */
export function keysIn(values: Readonly<Values>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    isSection(value) ? keysIn(value).map((key) => `${name}.${key}`) : value === undefined ? [] : name,
  );
}

export function isSection(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
