import { isAlias, isMap, isScalar, isSeq, type ParsedNode } from 'yaml';

const DEPTH_LIMIT = 64;
const ALIASED_VALUES_LIMIT = 1_000_000;

export const TOO_DEEP = `the nesting is more than ${DEPTH_LIMIT} levels deep`;

/** The measures of a node with its aliases written out. */
interface Extent {
  values: number;
  depth: number;
}

/**
 * Refuses a tree that gives a key twice, or that is too large or too deep to walk once its aliases are expanded. The
 * library's own checks take quadratic time on keys, and refuse a small anchor that is merely used often.
 */
export function checkTree(root: ParsedNode, refuse: (offset: number, cause: string) => never): void {
  const anchors = new Map<string, Extent>();
  let aliasedValues = 0;

  const measure = (node: ParsedNode, level: number): Extent => {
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
    const extent = { values: 1, depth: 0 };
    for (const child of childrenOf(node)) {
      const { values, depth } = measure(child, level + 1);
      extent.values += values;
      extent.depth = Math.max(extent.depth, depth + 1);
    }
    if (node.anchor) anchors.set(node.anchor, extent);
    return extent;
  };

  const childrenOf = (node: ParsedNode): ParsedNode[] => {
    if (isSeq(node)) return node.items;
    if (!isMap(node)) return [];
    const names = new Set<unknown>();
    return node.items.flatMap(({ key, value }) => {
      const name = isScalar(key) ? key.value : key;
      if (names.has(name)) refuse(key.range[0], `the key ${String(name)} is given twice; remove one`);
      names.add(name);
      return value ? [key, value] : [key];
    });
  };

  measure(root, 0);
}
