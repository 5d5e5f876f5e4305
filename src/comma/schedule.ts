/** From a graph to its epochs: clustering, then partitioning. Koh's thesis, sections 8.2.3 and 8.2.4. */
import { InputError } from '../input/errors.js';
import type { Device } from './device.js';
import { type Arc, type Graph, isPad, readyOrder, Wires } from './graph.js';
import { shown } from './names.js';
import type { CommaOptions } from './options.js';

/** The graph is sound, but does not fit this device at this channel width. */
export class Misfit extends InputError {
  constructor(
    place: string,
    readonly reason: string,
  ) {
    super(`${place}: ${reason}`);
  }
}

/** What a slot holds. Equal ones are the same object. */
export interface Circuit {
  readonly name: string;
}

/** What takes one slot for one epoch: a module, a cluster of them, or a buffer, which has none. */
export interface Occupant {
  readonly circuit: Circuit;
  readonly clbs: number;
  readonly modules: readonly number[];
}

export interface Epoch {
  /** From 1, or as the file has it. */
  readonly number: number;
  /** The input buffer is last. */
  readonly occupants: readonly Occupant[];
  readonly modules: readonly number[];
  /** Between occupants and pads. */
  readonly arcs: readonly Arc[];
  readonly maxDelayNs: number;
}

const BUFFERS: readonly Circuit[] = [{ name: 'output buffer' }, { name: 'input buffer' }];

export function scheduleOf(graph: Graph, device: Device, options: CommaOptions): Epoch[] {
  checkFit(graph, device);
  const { modules, links } = graph;
  const groups = modules[0].epoch === undefined ? partition(graph, device, options.cluster) : givenEpochs(graph);
  const [epochOf, occupantOf] = [new Int32Array(modules.length), new Int32Array(modules.length)];
  groups.forEach((clusters, epoch) =>
    clusters.forEach((members, occupant) => {
      for (const module of members) [epochOf[module], occupantOf[module]] = [epoch, occupant];
    }),
  );

  const wires = groups.map(() => new Wires());
  let isBuffered = false;
  for (const { from, to, bits } of links) {
    const [source, sink] = [from, to].map((end) => (isPad(end) ? end : occupantOf[end]));
    const [early, late] = [epochOf[isPad(from) ? to : from], epochOf[isPad(to) ? from : to]];
    if (early === late) wires[early].add(source, sink, bits);
    else {
      isBuffered = true;
      wires[early].add(source, groups[early].length, bits);
      wires[late].add(groups[late].length + 1, sink, bits);
    }
  }
  const { bufferClbs } = options;
  if (isBuffered && bufferClbs > device.slotClbs)
    throw new Misfit(
      graph.name,
      `comma.bufferClbs is ${bufferClbs}, but a slot of ${layoutName(device)} has ${device.slotClbs}`,
    );
  const buffers = isBuffered ? BUFFERS.map((circuit) => ({ circuit, clbs: bufferClbs, modules: [] })) : [];

  const occupy = occupantMaker(graph);
  return groups.map((clusters, index) => {
    const members = clusters.flat();
    const number = modules[members[0]].epoch ?? index + 1;
    if (clusters.length + buffers.length > device.slots) {
      const needs = `epoch ${number} has ${clusters.length} modules${isBuffered ? ' and needs two buffers' : ''}`;
      throw new Misfit(
        graph.placeOf(['modules', members[0]]),
        `${needs}, but the ${device.name} has ${device.slots} slots`,
      );
    }
    return {
      number,
      occupants: [...clusters.map(occupy), ...buffers],
      modules: members,
      arcs: wires[index].arcs,
      maxDelayNs: Math.min(...members.map((module) => modules[module].maxDelayNs ?? Infinity)),
    };
  });
}

export function layoutName({ name, channelWidth }: Device): string {
  return `the ${name} at channel width ${channelWidth}`;
}

function checkFit(graph: Graph, device: Device): void {
  const { modules, pads } = graph;
  const largest = modules.reduce((best, { clbs }, index) => (clbs > modules[best].clbs ? index : best), 0);
  const { id, clbs } = modules[largest];
  if (clbs > device.slotClbs) {
    const cause = `module ${shown(id)} has ${clbs} CLBs, but a slot of ${layoutName(device)} has ${device.slotClbs}`;
    throw new Misfit(graph.placeOf(['modules', largest, 'clbs']), cause);
  }
  pads.forEach(({ id: pad, at }, index) => {
    if (at === undefined || at.row < device.rows) return;
    const cause = `pad ${shown(pad)} is at row ${at.row}, but the ${device.name} has rows 0 to ${device.rows - 1}`;
    throw new Misfit(graph.placeOf(['pads', index, 'row']), cause);
  });
}

/** By epoch and slot, the modules. The thesis's text fills every slot, but its Table 8.3 leaves two for the buffers. */
function partition(graph: Graph, device: Device, clusters: boolean): number[][][] {
  const singles = graph.modules.map((_, module) => [module]);
  const clbsOf = ([module]: readonly number[]): number => graph.modules[module].clbs;
  const nodes = clusters ? gather(graph, singles, clbsOf, device.slotClbs).map((group) => group.flat()) : singles;
  return gather(graph, nodes, () => 1, device.slots - BUFFERS.length);
}

/** Purna and Bhatia's clustering: each node joins the open group if it can. A node is a list of modules. */
function gather(
  { modules, links }: Graph,
  nodes: readonly number[][],
  sizeOf: (node: readonly number[]) => number,
  limit: number,
): number[][][] {
  const nodeOf = new Int32Array(modules.length);
  nodes.forEach((members, node) => members.forEach((module) => (nodeOf[module] = node)));
  const arcs = links
    .filter(({ from, to }) => !isPad(from) && !isPad(to) && nodeOf[from] !== nodeOf[to])
    .map(({ from, to, bits }) => ({ from: nodeOf[from], to: nodeOf[to], bits }));
  const groups: number[][][] = [];
  const barred = new Set<number>();
  let room = 0;
  for (const node of readyOrder(nodes.length, arcs).map((index) => nodes[index])) {
    if (sizeOf(node) > room || node.some((module) => barred.has(module))) {
      groups.push([]);
      barred.clear();
      room = limit;
    }
    groups[groups.length - 1].push(node);
    room -= sizeOf(node);
    for (const module of node) for (const other of modules[module].noMerge) barred.add(other);
  }
  return groups;
}

function givenEpochs({ modules }: Graph): number[][][] {
  const numbers = [...new Set(modules.map(({ epoch = 0 }) => epoch))].sort((a, b) => a - b);
  const groups = new Map(numbers.map((number): [number, number[][]] => [number, []]));
  modules.forEach(({ epoch = 0 }, module) => groups.get(epoch)?.push([module]));
  return [...groups.values()];
}

/** Two clusters are one circuit if their members have the same types in the same order. */
function occupantMaker({ modules }: Graph): (members: readonly number[]) => Occupant {
  const circuits = new Map<string, Circuit>();
  return (members) => {
    const types = members.map((module) => modules[module].type);
    const key = JSON.stringify(types);
    const circuit = circuits.get(key) ?? { name: types.join('+') };
    circuits.set(key, circuit);
    return { circuit, clbs: members.reduce((sum, module) => sum + modules[module].clbs, 0), modules: members };
  };
}
