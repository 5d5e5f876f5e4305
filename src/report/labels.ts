/** What people call the fields of a result. */
import type { CycleStack } from '../core/cycle-stack.js';
import type { Config } from '../experiment/config.js';
import type { Part } from '../experiment/part.js';
import {
  type AnyResult,
  isProgram,
  type RfuopSummary,
  type SweepPoint,
  type TracePointResult,
} from '../experiment/results.js';
import { hex } from '../isa/disassemble.js';
import { count, cut } from './text.js';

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
  const host = core.kind === 'in-order' ? 'single-issue in-order' : `${core.width}-wide ${core.kind}`;
  return withRfu
    ? `${host}, ${rfu.rows} rows, ${rfu.mapping === 'routed' ? 'routed' : 'estimated'} mappings, latency ${rfu.latencyModel}, ${reconfig.memory} memory${policiesLabel(reconfig)}`
    : host;
}

export function traceLabel({ config: { rfu, reconfig }, synthetic }: TracePointResult): string {
  return `${synthetic ? 'A synthetic trace' : 'A trace'} on ${rfu.rows} rows${policiesLabel(reconfig)}`;
}

/** Those that are not the usual ones. */
function policiesLabel(reconfig: Config['reconfig']): string {
  const usual = { placement: 'relocate', replacement: 'lru', prefetch: 'none' };
  const keys = Object.keys(usual) as (keyof typeof usual)[];
  return keys.map((key) => (reconfig[key] === usual[key] ? '' : `, ${key} ${reconfig[key]}`)).join('');
}

/** An RFUOP of a program, or a module of a trace. */
export interface ModuleView {
  readonly label: string;
  /** What it shares a colour with, if there are too many for one each. */
  readonly group: string;
  readonly rows: number;
}

export function moduleView(result: AnyResult, id: number): ModuleView {
  if (!isProgram(result)) {
    const label = cut(result.modules[id].name, 40);
    return { label, group: label, rows: result.modules[id].size };
  }
  const rfuop = result.accelerated.rfuops[id];
  const place = cut(placeLabel(rfuop), 40);
  return { label: `RFUOP ${id} in ${place}`, group: `RFUOPs in ${place}`, rows: rfuop.rows };
}

export function nameOf(result: AnyResult): string {
  return isProgram(result) ? result.program : result.trace;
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
export function partsText(points: readonly SweepPoint<AnyResult>[]): string[] {
  const lines = points.flatMap(({ workload, result }) =>
    result && isProgram(result) && result.part ? `${workload}: ${partLabel(result.part)}` : [],
  );
  return [...new Set(lines)];
}

export function syntheticText(points: readonly SweepPoint<AnyResult>[]): string {
  const names = new Set(
    points.flatMap(({ workload, result }) => (result && !isProgram(result) && result.synthetic ? workload : [])),
  );
  return names.size === 0 ? '' : `Synthetic: ${[...names].join(', ')}.`;
}
