import { CST, isAlias, isMap, isScalar, isSeq, Lexer, type ParsedNode, type Parser } from 'yaml';

const DEPTH_LIMIT = 64;
const ALIASED_VALUES_LIMIT = 1_000_000;
/** The library needs about 400 bytes for each. */
const TOKENS_LIMIT = 4_000_000;
const TOO_DEEP = `the nesting is more than ${DEPTH_LIMIT} levels deep`;

/** What the lexer gives that is not in the text. */
const SIGNALS: readonly string[] = [CST.SCALAR, CST.DOCUMENT, CST.FLOW_END];

type Refuse = (offset: number, cause: string) => never;

/** The parser's output. It stops as soon as the text is known to be too long or too deep to hold. */
export function* boundedTokens(text: string, parser: Parser, refuse: Refuse): Generator<CST.Token> {
  // Counting takes a small part of the time that parsing would.
  let tokens = 0;
  for (const lexeme of text.length > TOKENS_LIMIT ? new Lexer().lex(text) : []) {
    if (SIGNALS.includes(lexeme) || ++tokens <= TOKENS_LIMIT) continue;
    refuse(0, 'it is over the limit of 4 million words, marks and spaces; a long list of calls goes in a CSV file');
  }
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and a scalar.
    if (parser.stack.length > DEPTH_LIMIT + 3) refuse(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

/** A node with its aliases written out, and its measures. */
interface Extent {
  node: ParsedNode;
  values: number;
  depth: number;
}

/**
 * Puts its anchor's node in the place of each alias. Refuses a tree that gives a key twice, or is then too large or too
 * deep to walk. The library takes quadratic time on keys and on aliases, and refuses a small anchor that is used often.
 */
export function expandTree(root: ParsedNode, refuse: Refuse): void {
  const anchors = new Map<string, Extent>();
  let aliasedValues = 0;

  const expand = (node: ParsedNode, level: number): Extent => {
    const offset = node.range[0];
    if (level > DEPTH_LIMIT) refuse(offset, TOO_DEEP);
    if (isAlias(node)) {
      const extent = anchors.get(node.source) ?? refuse(offset, `*${node.source} names no anchor that ends before it`);
      aliasedValues += extent.values;
      if (aliasedValues > ALIASED_VALUES_LIMIT) refuse(offset, 'the aliases expand to more than a million values');
      if (level + extent.depth > DEPTH_LIMIT) refuse(offset, TOO_DEEP);
      return extent;
    }
    if (node.anchor) anchors.delete(node.anchor);
    const extent = { node, values: 1, depth: 0 };
    const adopt = (child: ParsedNode): ParsedNode => {
      const own = expand(child, level + 1);
      extent.values += own.values;
      extent.depth = Math.max(extent.depth, own.depth + 1);
      return own.node;
    };
    if (isSeq(node)) node.items = node.items.map(adopt);
    if (isMap(node)) {
      const names = new Set<unknown>();
      for (const pair of node.items) {
        const key = adopt(pair.key);
        const name = isScalar(key) ? key.value : key;
        if (names.has(name)) refuse(key.range[0], `the key ${String(name)} is given twice; remove one`);
        names.add(name);
        pair.value &&= adopt(pair.value);
      }
    }
    if (node.anchor) anchors.set(node.anchor, extent);
    return extent;
  };

  expand(root, 0);
}
