const INDENT = '  ';
const PIECE_CHARACTERS = 1 << 20;

/** `JSON.stringify(result, null, 2)` and a line end, in pieces: a large sweep's would be too long for one string. */
export function* jsonPieces(result: unknown): Generator<string> {
  let piece = '';
  for (const part of partsOf(result, '\n', 2)) {
    if ((piece += part).length < PIECE_CHARACTERS) continue;
    yield piece;
    piece = '';
  }
  yield `${piece}\n`;
}

/** Opens `depth` levels of lists and plain objects. */
function* partsOf(value: unknown, newLine: string, depth: number): Generator<string> {
  const isList = Array.isArray(value);
  const opens = depth > 0 && typeof value === 'object' && value !== null && !('toJSON' in value);
  const entries = opens ? Object.entries(value).filter(([, inner]) => isList || inner !== undefined) : [];
  if (entries.length === 0) {
    yield JSON.stringify(value ?? null, null, INDENT).replaceAll('\n', newLine);
    return;
  }
  for (const [index, [key, inner]] of entries.entries()) {
    yield `${index > 0 ? ',' : isList ? '[' : '{'}${newLine}${INDENT}${isList ? '' : `${JSON.stringify(key)}: `}`;
    yield* partsOf(inner, newLine + INDENT, depth - 1);
  }
  yield newLine + (isList ? ']' : '}');
}
