/** The two looks at a run with RFUOPs from which prefetches are placed. */
import { CallStack } from '../../isa/call-stack.js';
import { type Batch, Slot } from '../../isa/retired.js';
import { Kind } from '../../isa/table.js';
import { type FlowEdge, type FlowNode, SOFTWARE } from './graph.js';

/** Finds the calls that were open when an RFUOP ran. */
export class CallerFinder {
  readonly addresses = new Set<number>();
  private readonly stack = new CallStack();
  /** By depth. The first `noted` are in `addresses`. */
  private readonly open: number[] = [];
  private noted = 0;

  constructor(private readonly onRfuop: (id: number) => void) {}

  consume({ code, slots, data, count }: Batch): void {
    const { stack, open } = this;
    for (let n = 0; n < count; n++) {
      const slot = slots[n];
      const shape = code[slot + Slot.Shape];
      if ((shape & 255) === Kind.Rfu) {
        this.onRfuop(code[slot + Slot.Immediate]);
        while (this.noted < stack.depth) this.addresses.add(open[this.noted++]);
      } else if (shape >> 24 !== 0) {
        stack.leave(shape, data[n]);
        this.noted = Math.min(this.noted, stack.depth);
        if (stack.enter(shape, slot)) open[stack.depth - 1] = code[slot + Slot.Address] >>> 0;
      }
    }
  }
}

/** A chain of call sites. */
interface Context {
  readonly caller: Context | undefined;
  readonly site: number;
  readonly callees: Map<number, Context>;
  /** By address. */
  readonly nodes: Map<number, FlowNode>;
}

interface Landmarks {
  moduleOf(id: number): number;
  /** Whether control can jump to an address, as well as fall to it. */
  isLabel(address: number): boolean;
  leadsToRfuop(callAddress: number): boolean;
}

/** Past this many, a callee shares its caller's. */
const MAX_CONTEXTS = 1024;
const NOT_SKIPPING = Infinity;

const enum Mark {
  Unknown,
  Plain,
  StartsNode,
}

export class FlowProfiler {
  readonly nodes: FlowNode[] = [];
  private readonly stack = new CallStack();
  /** By depth. */
  private readonly contexts: Context[] = [contextOf(undefined, 0)];
  private madeContexts = 0;
  /** By slot ÷ `Slot.Words`. */
  private marks: Uint8Array | undefined;
  private node: FlowNode | undefined;
  private nodeEnded = true;
  private returned = false;
  private last = 0;
  private instructions = 0;
  /** From this depth on, instructions only lengthen the edge. */
  private skipFrom = NOT_SKIPPING;

  constructor(
    private readonly landmarks: Landmarks,
    private readonly onRfuop: (node: FlowNode) => void,
  ) {}

  consume({ code, slots, data, count }: Batch): void {
    const { stack } = this;
    const marks = (this.marks ??= new Uint8Array(code.length / Slot.Words));
    for (let n = 0; n < count; n++, this.instructions++) {
      const slot = slots[n];
      const shape = code[slot + Slot.Shape];
      const address = code[slot + Slot.Address] >>> 0;
      if (stack.depth < this.skipFrom) {
        const kind: Kind = shape & 255;
        const mark: Mark = (marks[slot >> 2] ||=
          kind === Kind.Rfu || this.landmarks.isLabel(address) ? Mark.StartsNode : Mark.Plain);
        if (this.nodeEnded || mark === Mark.StartsNode)
          this.arrive(address, kind === Kind.Rfu ? this.landmarks.moduleOf(code[slot + Slot.Immediate]) : SOFTWARE);
        this.nodeEnded = kind === Kind.Rfu || kind >= Kind.Branch;
        this.last = address;
      }
      if (shape >> 24 !== 0) this.link(shape, slot, data[n], address);
    }
  }

  private link(shape: number, slot: number, target: number, address: number): void {
    const { stack, contexts } = this;
    const { depth } = stack;
    stack.leave(shape, target);
    this.returned = stack.depth < depth;
    if (stack.depth < this.skipFrom) this.skipFrom = NOT_SKIPPING;
    if (!stack.enter(shape, slot) || this.skipFrom !== NOT_SKIPPING) return;
    if (this.landmarks.leadsToRfuop(address)) contexts[stack.depth] = this.calleeOf(contexts[stack.depth - 1], address);
    else this.skipFrom = stack.depth;
  }

  /** A recursive call goes back to the context that its site made first. */
  private calleeOf(caller: Context, site: number): Context {
    let callee = caller.callees.get(site);
    if (callee !== undefined) return callee;
    for (callee = caller; callee !== undefined && callee.site !== site;) callee = callee.caller;
    callee ??= this.madeContexts++ < MAX_CONTEXTS ? contextOf(caller, site) : caller;
    caller.callees.set(site, callee);
    return callee;
  }

  private arrive(address: number, module: number): void {
    const { nodes: known } = this.contexts[this.stack.depth];
    let to = known.get(address);
    if (to === undefined) {
      to = { id: this.nodes.length, address, last: address, module, visits: 0, edges: [] };
      known.set(address, to);
      this.nodes.push(to);
    }
    const from = this.node;
    if (from !== undefined) {
      const edge = this.edgeBetween(from, to);
      edge.count++;
      edge.instructions += this.instructions;
      from.last = this.last;
    }
    to.visits++;
    this.node = to;
    this.instructions = 0;
    this.returned = false;
    if (module !== SOFTWARE) this.onRfuop(to);
  }

  private edgeBetween(from: FlowNode, to: FlowNode): FlowEdge {
    for (const edge of from.edges) if (edge.to === to) return edge;
    return from.edges[from.edges.push({ from, to, isReturn: this.returned, count: 0, instructions: 0 }) - 1];
  }
}

function contextOf(caller: Context | undefined, site: number): Context {
  return { caller, site, callees: new Map(), nodes: new Map() };
}
