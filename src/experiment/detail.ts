import { instructionAt } from '../compiler/flow.js';
import type { Program } from '../guest/program.js';
import { disassemble } from '../isa/disassemble.js';
import { type Configuration, loadedConfiguration } from '../rfu/configurations.js';
import type { Graph } from '../rfu/graph.js';
import type { AcceleratedTiming, RfuopResult } from './results.js';
import type { Timeline } from './stalls/timeline.js';

/** What the HTML report draws of a run, beside its result. Its size does not grow with the run. */
export interface Detail {
  readonly timeline: Timeline;
  /** The busiest RFUOPs. */
  readonly rfuops: readonly {
    readonly id: number;
    readonly graph: Graph;
    readonly configuration: Configuration | undefined;
    readonly replaced: readonly { readonly address: number; readonly text: string }[];
  }[];
}

const MAX_DRAWN = 24;

/** Those that stand for the most executed instructions first. */
export function busiestFirst(rfuops: readonly RfuopResult[]): RfuopResult[] {
  return [...rfuops].sort((a, b) => b.executions * b.replaced - a.executions * a.replaced);
}

export function detailOf(rewritten: Program, { rfuops }: AcceleratedTiming, timeline: Timeline): Detail {
  const { elf } = rewritten.original();
  const drawn = busiestFirst(rfuops)
    .slice(0, MAX_DRAWN)
    .map(({ id }) => {
      const { graph = [], origins = [] } = rewritten.image?.rfuops[id] ?? {};
      return {
        id,
        graph,
        configuration: rewritten.image && loadedConfiguration(rewritten.elf, rewritten.image, id),
        replaced: origins.map((address) => ({ address, text: disassemble(instructionAt(elf, address), address) })),
      };
    });
  return { timeline, rfuops: drawn };
}
