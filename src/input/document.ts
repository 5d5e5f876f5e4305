import { Composer, isMap, isNode, isScalar, isSeq, LineCounter, Parser, type YAMLError } from 'yaml';
import { causeOf, InputError } from './errors.js';
import { writeUserFile } from './files.js';
import { readText } from './text.js';
import { boundedTokens, expandTree } from './yaml-limits.js';

const FORMAT = 1;

/** Ends the name of a YAML or JSON file. */
export const DOCUMENT_EXTENSION = /\.(?:ya?ml|json)$/i;

export interface Document {
  path: string;
  data: Record<string, unknown>;
  /** The line of a key, or else of the nearest key around it that the file has. */
  lineOf(key: readonly PropertyKey[]): number | undefined;
  /** The same as `path:line:column`. */
  placeOf(key: readonly PropertyKey[]): string;
  /** A plain value or a list in brackets as it was written, where a name such as 1.10 must not be taken for a number. */
  spellingOf(key: readonly PropertyKey[]): string | undefined;
}

/** Plain words for the parser's errors that a person is likely to meet. */
const CAUSES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'YAML does not allow tabs in indentation; use spaces',
  BLOCK_AS_IMPLICIT_KEY: 'a value runs into a key; give each key a line of its own, indented like its neighbours',
  MULTILINE_IMPLICIT_KEY: 'expected `key: value`, with a space after the colon',
  NON_STRING_KEY: 'a key must be plain text',
};

/** Reads one of our YAML or JSON files, and checks and removes its `format`. */
export function readDocument(path: string, onNotice?: (notice: string) => void): Document {
  const lines = new LineCounter();
  const refuse = (offset: number, cause: string): never => {
    throw new InputError(`${path}:${Math.max(1, lines.linePos(offset).line)}: ${cause.replace(/\s+/g, ' ')}`);
  };
  const onGuess = (): void => onNotice?.(`${path} is not UTF-8, and is read as Windows-1252; save it as UTF-8`);
  const text = withoutPasteMarks(readText(path, onGuess));
  lines.addNewLine(0);
  const composer = new Composer({
    logLevel: 'silent',
    schema: 'core',
    resolveKnownTags: false,
    merge: true,
    stringKeys: true,
    uniqueKeys: false,
  });
  const parsed = [...composer.compose(boundedTokens(text, new Parser(lines.addNewLine), refuse))];
  const problem = parsed.flatMap(({ errors, warnings }) => [...errors, ...warnings]).at(0);
  if (problem) refuse(problem.pos[0], CAUSES[problem.code] ?? problem.message.replace(/^[A-Z](?=[a-z])/, lowerCase));

  const filled = parsed.filter(({ contents }) => !(isScalar(contents) && contents.value === null));
  if (filled.length > 1) refuse(filled[1].range[0], 'a second document starts here; a file holds one');
  const root = filled.at(0)?.contents;
  if (!root)
    return { path, data: {}, lineOf: () => undefined, placeOf: () => `${path}:1:1`, spellingOf: () => undefined };
  if (!isMap(root)) refuse(root.range[0], 'expected keys and values, as in `key: value`');
  expandTree(root, refuse);

  let values: Record<string, unknown>;
  try {
    values = filled[0].toJS() as Record<string, unknown>;
  } catch (error) {
    throw new InputError(`${path}: ${causeOf(error)}`);
  }
  const { format = FORMAT, ...data } = values;
  if (format !== FORMAT && format !== String(FORMAT)) {
    refuse(
      offsetOf(root, ['format']) ?? 0,
      typeof format === 'number' && format > FORMAT
        ? `format ${format} is newer than this rfusim, which reads format ${FORMAT}; upgrade rfusim`
        : `format is ${JSON.stringify(format)}, but must be ${FORMAT}`,
    );
  }
  const lineOf = (key: readonly PropertyKey[]): number | undefined => {
    const offset = offsetOf(root, key);
    return offset === undefined ? undefined : lines.linePos(offset).line;
  };
  const placeOf = (key: readonly PropertyKey[]): string => {
    const { line, col } = lines.linePos(offsetOf(root, key) ?? 0);
    return `${path}:${Math.max(1, line)}:${Math.max(1, col)}`;
  };
  const spellingOf = (key: readonly PropertyKey[]): string | undefined => {
    const node = filled[0].getIn(key, true);
    if (isSeq(node) && node.flow && node.range) return text.slice(node.range[0], node.range[1]);
    return isScalar(node) ? node.source : undefined;
  };
  return { path, data, lineOf, placeOf, spellingOf };
}

/** `wanted` is what the file should have given. */
export function refuseEmpty({ path, data }: Document, wanted: string): void {
  if (Object.keys(data).length === 0) throw new InputError(`${path}: it is empty; give it ${wanted}`);
}

/** Writes JSON if the path says so, and else what `yamlOf` gives. */
export function writeDocument(path: string, data: object, yamlOf: (data: object) => string): void {
  const document = { format: FORMAT, ...data };
  writeUserFile(path, /\.json$/i.test(path) ? `${JSON.stringify(document, null, 2)}\n` : yamlOf(document));
}

/** Blanks a Markdown fence, no-break spaces outside quotes, and JSON's lines of `//` comments. Lines keep their numbers. */
function withoutPasteMarks(text: string): string {
  const bare = text
    .replace(/^(\s*)```\w* *(\n[^]*\n)```\s*$/, '$1$2')
    .replace(/^[^"'\n]+/gm, (start) => start.replaceAll('\u00a0', ' '));
  const uncommented = bare.replace(/^[ \t]*\/\/.*/gm, '');
  return uncommented.trimStart().startsWith('{') ? uncommented : bare;
}

function offsetOf(node: unknown, key: readonly PropertyKey[]): number | undefined {
  if (key.length === 0) return undefined;
  const [name, ...rest] = key;
  if (isSeq(node) && typeof name === 'number') {
    return offsetOf(node.items[name], rest) ?? startOf(node.items[name]);
  }
  if (!isMap(node)) return undefined;
  const pair = node.items.find((item) => isScalar(item.key) && item.key.value === String(name));
  return pair && (offsetOf(pair.value, rest) ?? startOf(pair.key));
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}

function lowerCase(text: string): string {
  return text.toLowerCase();
}
