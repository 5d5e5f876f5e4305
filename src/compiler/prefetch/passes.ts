/** What each static policy would have in the queue at each node. */
import { overlap } from '../../reconfig/placement/fixed.js';
import { fitting, type Room } from '../../reconfig/placement/layout.js';
import { bottomUp } from './bottom-up.js';
import type { Followers } from './followers.js';
import type { FlowNode, Wishes } from './graph.js';
import { type Reach, reachesOf } from './pap.js';

interface PassInput {
  readonly nodes: readonly FlowNode[];
  readonly followers: Followers;
  /** By RFUOP: its rows, its load time in instructions, and its place. Under relocation, the places only stand for conflicts. */
  readonly sizes: Int32Array;
  readonly latencies: readonly number[];
  readonly places: readonly number[];
  readonly room: Room;
  /** The same, but that it counts rows alone. */
  readonly blindRoom: Room;
}

/** Short of 1 by more than rounding. */
const CERTAIN = 1 - 1e-7;

/** The likeliest, and then each that fits beside those before it. */
function queueOf(reaches: readonly Reach[], room: Room): number[] {
  return fitting(
    room,
    reaches.map(({ module }) => module),
    false,
  );
}

/** By the value of `reconfig.prefetch`. */
export const PASSES: Readonly<Record<string, (input: PassInput) => Wishes>> = {
  static: ({ nodes, latencies, followers, room }) => followers.extend(nodes, bottomUp(nodes, latencies).choices, room),
  pap: ({ nodes, places, sizes, room }) =>
    reachesOf(nodes, (a, b) => overlap(places, sizes, a, b)).map((reaches) => queueOf(reaches, room)),
  'placement-blind': ({ nodes, blindRoom }) =>
    reachesOf(nodes, () => false).map((reaches) => queueOf(reaches, blindRoom)),
  conservative: ({ nodes, places, sizes, room }) =>
    reachesOf(nodes, (a, b) => overlap(places, sizes, a, b)).map((reaches) =>
      queueOf(
        reaches.filter(({ probability }) => probability >= CERTAIN),
        room,
      ),
    ),
};
