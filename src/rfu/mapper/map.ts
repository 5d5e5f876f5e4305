/** Synthesizes, places and routes graphs that are to share rows, in each style that suits them, and keeps the best. */
import { criticalPathOf, LEVELS } from '../array/delay.js';
import type { Row } from '../array/row.js';
import type { Forest } from '../graph.js';
import { settleColumns } from './columns.js';
import { configured } from './configure.js';
import { Design } from './design.js';
import { fused } from './fuse.js';
import { LUT_INPUTS } from './logic.js';
import type { Block } from './netlist.js';
import { paired, pruned } from './pack.js';
import { type Effort, type Failure, Placer } from './placer.js';
import { isSum, type Style, Synthesis } from './synthesis.js';

/** The transistor levels that are worth one more row. */
const LEVELS_PER_ROW = 4;

/** Each root's ID in the rows is its index, and each input's place in the source vector is its `value`. */
export function mapForest(forest: Forest, effort: Effort): Row[] | Failure {
  let best: { rows: Row[]; cost: number } | undefined;
  let failure: Failure = 'congestion';
  let steps = 0;
  const attempt = (blocks: readonly Block[]): void => {
    const design = designOf(blocks);
    const maxRows = Math.min(effort.maxRows, best ? Math.floor(best.cost / (LEVELS_PER_ROW + 1)) : Infinity);
    const placer = new Placer(design, { ...effort, maxRows, maxSteps: effort.maxSteps - steps });
    const layout = placer.run();
    steps += placer.steps;
    if (typeof layout === 'string') return void (failure = failure === 'rows' ? failure : layout);
    const rows = configured(design, layout);
    const levels = Math.max(...forest.roots.map((_, id) => criticalPathOf(rows, id, LEVELS).delay));
    const cost = levels + LEVELS_PER_ROW * rows.length;
    if (best === undefined || cost < best.cost) best = { rows, cost };
  };

  for (const lutInputs of [LUT_INPUTS, LUT_INPUTS - 1]) {
    for (const flagDepth of flagDepthsFor(forest)) {
      const style: Style = { flagDepth, lutInputs, savesCarries: false };
      const plain = new Synthesis(forest, style);
      attempt(plain.blocks);
      if (plain.hasLongSum) attempt(new Synthesis(forest, { ...style, savesCarries: true }).blocks);
    }
    if (best !== undefined || steps > effort.maxSteps) break;
  }
  return best?.rows ?? failure;
}

/** A flagged row saves a multiplexer only for an arm that needs a row of its own anyway. */
function flagDepthsFor({ nodes, roots }: Forest): number[] {
  const endsInSum = (index: number, depth: number): boolean =>
    depth === 0
      ? isSum(nodes[index])
      : nodes[index].op === 'select' && nodes[index].args.slice(1).some((arm) => endsInSum(arm, depth - 1));
  return [...[1, 2].filter((depth) => roots.some((root) => endsInSum(root, depth))), 0];
}

function designOf(blocks: readonly Block[]): Design {
  const { live, whole } = pruned(blocks);
  const packed = paired(live);
  settleColumns(new Design(packed));
  const joined = fused(packed, whole);
  // Fusing can leave a table with no reader, and only what leads to a result gets a row.
  const needed = pruned(joined).live;
  return new Design(needed.length < joined.length ? needed : joined);
}
