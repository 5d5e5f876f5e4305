/** What people call the fields of a result. */
import type { CycleStack } from '../core/cycle-stack.js';
import type { Config } from '../experiment/config.js';
import type { Part } from '../experiment/part.js';
import type { RfuopSummary, SweepPoint } from '../experiment/results.js';
import { hex } from '../isa/disassemble.js';
import { count } from './text.js';

export const CAUSE_LABELS: Readonly<Record<keyof CycleStack, string>> = {
  commit: 'Committing',
  execution: 'Execution',
  multiply: 'Multiply, divide',
  rfu: 'RFU latency',
  dataCache: 'Data cache',
  instructionCache: 'Instruction cache',
  branch: 'Branches',
  configuration: 'Configuration',
  other: 'Other',
};

export function machineLabel({ core, rfu, reconfig }: Config, withRfu = true): string {
  const host = `${core.width}-wide ${core.kind}`;
  return withRfu ? `${host}, ${rfu.rows} rows, latency ${rfu.latencyModel}, ${reconfig.memory} memory` : host;
}

export function partLabel(part: Part | undefined): string | undefined {
  if (part === undefined) return undefined;
  if (part.region !== undefined) return `Only ${part.region} and what it calls is counted.`;
  const { skip = 0, warm = 0, measure } = part;
  const measured = measure === undefined ? 'the rest' : count(measure);
  return `Of the original's instructions, ${count(skip)} are skipped, ${count(warm)} warm up, and ${measured} are counted.`;
}

export function placeLabel(rfuop: RfuopSummary): string {
  return rfuop.function ?? hex(rfuop.address);
}

/** A sentence for each part of a run to which a sweep's workloads are limited. */
export function partsText(points: readonly SweepPoint[]): string[] {
  const lines = points.flatMap(({ workload, result }) =>
    result?.part ? `${workload}: ${partLabel(result.part)}` : [],
  );
  return [...new Set(lines)];
}
