/** Pan, Mitra and Wong's four ways to order frames and give each a reference. */
import TinyQueue from 'tinyqueue';
import { cheapestTree, NO_EDGE, ROOT } from './arborescence.js';
import type { Transitions, Weights } from './regularity.js';

/** A frame, and the frame that it is coded against: the new contents of `reference`, or its old ones. */
export interface Link {
  readonly frame: number;
  /** `ROOT` for whichever was sent last. */
  readonly reference: number;
  readonly isOld: boolean;
}

/** `changed` are the frames to send. Within a bitstream they are all of them, and `old` is not read. */
export type Sequencer = (frames: Transitions, old: () => Transitions, changed: readonly number[]) => Link[];

const chained = (frame: number): Link => ({ frame, reference: ROOT, isOld: false });
const selfReferenced = (frame: number): Link => ({ frame, reference: frame, isOld: true });

function cheapestEdge(nodes: readonly number[], weights: Weights): number[] {
  let [best, least] = [nodes.slice(0, 1), Infinity];
  for (let a = 0; a < nodes.length; a++) {
    for (let b = a + 1; b < nodes.length && least > 0; b++)
      if (weights(nodes[a], nodes[b]) < least) [best, least] = [[nodes[a], nodes[b]], weights(nodes[a], nodes[b])];
  }
  return best;
}

function indexOfLeast(nodes: readonly number[], cost: (node: number) => number): number {
  let [best, least] = [0, Infinity];
  for (let index = 0; index < nodes.length && least > 0; index++) {
    const own = cost(nodes[index]);
    if (own < least) [best, least] = [index, own];
  }
  return best;
}

/** A greedy Hamiltonian path, which grows at either end of the cheapest edge. */
export function pathOf(frames: Transitions): number[] {
  const weights = frames.from(frames);
  const all = Array.from({ length: frames.count }, (_, frame) => frame);
  const path = cheapestEdge(all, weights);
  const left = all.filter((frame) => !path.includes(frame));
  while (left.length > 0) {
    const [head, tail] = [path[0], path[path.length - 1]];
    const [next] = left.splice(
      indexOfLeast(left, (frame) => Math.min(weights(head, frame), weights(tail, frame))),
      1,
    );
    if (weights(head, next) < weights(tail, next)) path.unshift(next);
    else path.push(next);
  }
  return path;
}

export const intraPath: Sequencer = (frames) => pathOf(frames).map(chained);

/** The tree hangs from the frame that is nearest to the zeros with which the decoder starts. */
export const intraTree: Sequencer = (frames, _old, all) => {
  const weights = frames.from(frames);
  const first = indexOfLeast(all, (frame) => frames.of(frame));
  const parents = cheapestTree(all.length, (frame) => {
    const costs = new Int32Array(all.length + 1).fill(frame === first ? 0 : NO_EDGE);
    for (const source of all) costs[source] = frame === first ? NO_EDGE : weights(source, frame);
    return costs;
  });
  return inOrder(all.map((frame) => ({ frame, reference: parents[frame], isOld: false })));
};

/** Those whose own old contents are strictly cheaper than any other new frame. */
function selfReferencedOf(changed: readonly number[], weights: Weights, own: (frame: number) => number): Set<number> {
  return new Set(
    changed.filter((frame) => {
      const cost = own(frame);
      return changed.every((other) => other === frame || cost < weights(other, frame));
    }),
  );
}

/** Algorithm 1: paths, each of which may start from its first frame's old contents. */
export const interPaths: Sequencer = (frames, readOld, changed) => {
  if (changed.length === 0) return [];
  const [weights, old] = [frames.from(frames), readOld()];
  const own = (frame: number): number => frames.between(frame, old, frame);
  const heads = selfReferencedOf(changed, weights, own);
  const paths =
    heads.size > 0 ? [...heads].map((frame) => [selfReferenced(frame)]) : [cheapestEdge(changed, weights).map(chained)];
  const left = new Set(changed);
  for (const { frame } of paths.flat()) left.delete(frame);

  /** Each path's edges to the frames that were left, in order, as weight × frames + frame. */
  const tails = new TinyQueue<{ path: Link[]; edges: Uint32Array }>([], (a, b) => a.edges[0] - b.edges[0]);
  const offer = (path: Link[]): void => {
    const [edges, tail] = [new Uint32Array(left.size), path[path.length - 1].frame];
    let count = 0;
    for (const frame of left) edges[count++] = weights(tail, frame) * frames.count + frame;
    if (count > 0) tails.push({ path, edges: edges.sort() });
  };
  paths.forEach(offer);
  for (let tail = tails.pop(); tail !== undefined && left.size > 0; tail = tails.pop()) {
    const { path, edges } = tail;
    const [weight, frame] = [Math.floor(edges[0] / frames.count), edges[0] % frames.count];
    if (left.delete(frame)) {
      const grown = own(frame) < weight ? paths[paths.push([]) - 1] : path;
      grown.push(grown === path ? chained(frame) : selfReferenced(frame));
      offer(grown);
      if (grown === path) continue;
    }
    const next = edges.findIndex((edge) => left.has(edge % frames.count));
    if (next >= 0) tails.push({ path, edges: edges.subarray(next) });
  }
  return paths.flat();
};

/** Trees over both old and new frames. An unchanged frame is a root, and so is one that refers to itself. */
export const interTrees: Sequencer = (frames, readOld, changed) => {
  const [intra, inter] = [frames.from(frames), frames.from(readOld())];
  const roots = selfReferencedOf(changed, intra, (frame) => inter(frame, frame));
  const isChanged = new Set(changed);
  const parents = cheapestTree(frames.count, (frame) => {
    const costs = new Int32Array(frames.count + 1).fill(NO_EDGE);
    costs[frames.count] = inter(frame, frame);
    if (roots.has(frame) || !isChanged.has(frame)) return costs;
    for (let source = 0; source < frames.count; source++)
      costs[source] = Math.min(intra(source, frame), inter(source, frame));
    return costs;
  });
  const links = Array.from(parents, (reference, frame) =>
    reference === ROOT
      ? selfReferenced(frame)
      : { frame, reference, isOld: !isChanged.has(reference) || inter(reference, frame) < intra(reference, frame) },
  );
  return inOrder(links).filter(({ frame }) => isChanged.has(frame));
};

/**
 * Algorithm 2, for a forest that is given by frame. A frame that reads old contents goes before their frame is written,
 * and the frames under it follow it in pre-order. Of a frame's children the plain chains go first, as they leave the
 * readback register alone.
 */
function inOrder(links: readonly Link[]): Link[] {
  const isRoot = ({ frame, reference }: Link): boolean => reference === ROOT || reference === frame;
  const children = links.map((): Link[] => []);
  for (const link of links) if (!isRoot(link)) children[link.reference].push(link);
  const preOrder = (start: Link[], below: (link: Link) => Link[]): Link[] => {
    const order: Link[] = [];
    for (let link = start.pop(); link !== undefined; link = start.pop()) {
      order.push(link);
      start.push(...below(link).toReversed());
    }
    return order;
  };
  const ofAge = (isOld: boolean, { frame }: Link): Link[] => children[frame].filter((child) => child.isOld === isOld);
  const upwards = preOrder(links.filter(isRoot), (link) => [...ofAge(true, link), ...ofAge(false, link)]).reverse();
  const forks = new Uint8Array(links.length);
  for (const link of upwards) {
    const [first, second] = ofAge(false, link);
    forks[link.frame] = second ? 1 : first ? forks[first.frame] : 0;
  }
  return upwards
    .filter((link) => link.isOld || isRoot(link))
    .flatMap((head) => preOrder([head], (link) => ofAge(false, link).sort((a, b) => forks[a.frame] - forks[b.frame])));
}
