import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isScalar, isSeq, parseDocument } from 'yaml';
import { DOCUMENT_EXTENSION, readDocument } from './document.js';
import { InputError } from './errors.js';
import { pathFrom } from './files.js';
import { nearest } from './nearest.js';

/** Settings from one source. Its keys may be dotted, nested or both. */
export interface Layer {
  values: Record<string, unknown>;
  /** Where a key of `values` was given, for messages: "my.yaml:3" or "--set". */
  origin(key: readonly PropertyKey[]): string;
  /** The file that holds it, if it is all of one. */
  readonly path?: string;
}

const MAX_CHAIN = 100;

/**
 * A preset or a file and all that it `extends`, base first. `presets` maps names to paths, and a preset wins over a
 * file of its name. A relative path starts from the folder `relativeTo`, by default the current one.
 */
export function fileLayers(
  nameOrPath: string,
  presets: ReadonlyMap<string, string>,
  relativeTo?: string,
  onNotice?: (notice: string) => void,
): Layer[] {
  const layers: Layer[] = [];
  const chain: { path: string; identity: string }[] = [];
  let [name, folder, askedAt] = [nameOrPath, relativeTo, ''];
  for (;;) {
    const path = presets.get(name) ?? (folder === undefined ? name : pathFrom(folder, name));
    if (!existsSync(path)) throw new InputError(askedAt + noSuchBase(name, path, [...presets.keys()]));
    const stats = statSync(path, { bigint: true });
    const identity = `${stats.dev} ${stats.ino}`;
    if (chain.some((link) => link.identity === identity)) {
      const loop = [...chain.map((link) => link.path), path].join(' → ');
      throw new InputError(`${askedAt}extends goes round in a loop: ${loop}`);
    }
    if (chain.push({ path, identity }) > MAX_CHAIN)
      throw new InputError(`${askedAt}extends goes through more than ${MAX_CHAIN} files; merge some`);

    const document = readDocument(path, onNotice);
    if (Object.keys(document.data).length === 0 && document.lineOf(['format']) === undefined)
      onNotice?.(`${path} is empty, so every key has its default`);
    const { extends: base, ...values } = document.data;
    const origin = (key: readonly PropertyKey[]): string => {
      const line = document.lineOf(key);
      return line === undefined ? path : `${path}:${line}`;
    };
    layers.unshift({ values, origin, path });
    if (base === undefined) return layers;
    askedAt = `${origin(['extends'])}: `;
    if (typeof base !== 'string' || base === '') throw new InputError(`${askedAt}extends must name one preset or file`);
    [name, folder] = [base, dirname(path)];
  }
}

function noSuchBase(name: string, path: string, presetNames: readonly string[]): string {
  const guess = nearest(name.replace(DOCUMENT_EXTENSION, ''), presetNames);
  const mend = guess ? `did you mean ${guess}?` : `the presets are ${presetNames.join(', ')}`;
  return `there is no preset ${name} and no file ${path}; ${mend}`;
}

/** Splits `key=value`, as given to `flag`. The value is a YAML scalar or flow list, or else is taken as it stands. */
export function parseAssignment(text: string, flag: string): [key: string, value: unknown] {
  const equals = text.indexOf('=');
  const key = text.slice(0, Math.max(0, equals)).trim();
  if (key === '') throw new InputError(`${flag}: expected key=value, but got ${JSON.stringify(text)}`);
  const source = text.slice(equals + 1).trim();
  if (source === '') return [key, null];

  const { contents, errors, warnings } = parseDocument(source, { logLevel: 'silent', resolveKnownTags: false });
  if (errors.length + warnings.length === 0) {
    if (isScalar(contents)) return [key, contents.value];
    if (isSeq(contents) && contents.flow && contents.items.every(isScalar)) return [key, contents.toJSON()];
  }
  if (!/^["'[]/.test(source)) return [key, source];
  throw new InputError(`${flag}: cannot read the value of ${key}; close each quote, and write a list as [a, b]`);
}

/** Splits `key=a,b,c`. A value may itself be a list, as in `key=[a],[a,b]`. */
export function parseAxis(text: string, flag: string): [key: string, values: unknown[]] {
  const [key] = parseAssignment(text.replace(/=.*/s, '='), flag);
  checkCommas(text.slice(text.indexOf('=') + 1), `${flag}: ${key}`);
  const pieces = [''];
  let depth = 0;
  for (const character of text.slice(text.indexOf('=') + 1)) {
    depth += character === '[' ? 1 : character === ']' ? -1 : 0;
    if (character === ',' && depth === 0) pieces.push('');
    else pieces[pieces.length - 1] += character;
  }
  if (pieces.some((piece) => piece.trim() === ''))
    throw new InputError(`${flag}: ${key} has an empty value; write ${key}=a,b,c`);
  return [key, pieces.map((piece) => parseAssignment(`${key}=${piece}`, flag)[1])];
}

/** Refuses a list in which a comma seems to be inside a number, as in `1,000,2,000`, `0,05` or `1,500, 2,500`. */
export function checkCommas(list: string, subject: string): void {
  const items = list.replace(/[[\]]/g, '').trim().split(/,\s+/);
  const areAllPairs = items.length > 1 && items.every((item) => /^(\d{1,3},\d{3}|0,\d+)$/.test(item));
  const number = areAllPairs ? items[0] : /(?<![\w.])\d+,0\d+(?![\w.])/.exec(list)?.[0];
  if (number === undefined) return;
  const mend = 'write a number with no comma in it, and space the values alike';
  throw new InputError(`${subject} has ${number}, which may be one number or two; ${mend}`);
}

export function assignmentLayer(values: Record<string, unknown>, origin: string): Layer {
  return { values, origin: () => origin };
}
