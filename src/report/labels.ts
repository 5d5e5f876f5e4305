/** What people call the fields of a result. */
import type { CycleStack } from '../core/cycle-stack.js';
import type { Config } from '../experiment/config.js';
import { capacityOf } from '../experiment/fabric.js';
import type { Part } from '../experiment/part.js';
import { type AnyResult, isProgram, type RfuopSummary, type TracePointResult } from '../experiment/results.js';
import { hex } from '../isa/disassemble.js';
import { siteAt } from '../reconfig/placement/plane.js';
import type { Rectangle } from '../reconfig/placement/rectangles.js';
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

export function traceLabel(result: TracePointResult): string {
  const { rfu, reconfig } = result.config;
  const allocator = reconfig.placement === 'relocate' ? `, allocator ${reconfig.allocator}` : '';
  const array = isPlane(result) ? `${rfu.columns}x${rfu.rows} cells${allocator}` : `${rfu.rows} rows`;
  return `${result.synthetic ? 'A synthetic trace' : 'A trace'} on ${array}${policiesLabel(reconfig)}`;
}

/** Whether its modules are rectangles. */
export function isPlane(result: AnyResult): boolean {
  return !isProgram(result) && result.modules.at(0)?.width !== undefined;
}

/** What the array's size is counted in. */
export function unitOf(result: AnyResult): { noun: string; heading: string; capacity: number } {
  const [noun, heading] = isPlane(result) ? ['cell', 'Cells'] : ['row', 'Rows'];
  return { noun, heading, capacity: capacityOf(result.config, isPlane(result)) };
}

/** Undefined unless the module is a rectangle. */
export function siteOf(result: AnyResult, id: number, firstRow: number): Rectangle | undefined {
  const { width, height } = isProgram(result) ? {} : result.modules[id];
  return width && height ? siteAt({ width, height }, firstRow, result.config.rfu.columns) : undefined;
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
