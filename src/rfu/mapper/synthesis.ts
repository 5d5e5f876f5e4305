/** From word-level graphs to tables and carry chains, bit by bit. Constants and masks fold away, and a shift only renames. */
import { COLUMNS, TOP_COLUMN } from '../array/row.js';
import type { Forest, GraphNode } from '../graph.js';
import { equal, fitsOneChain, type Heap, less, total, type Word } from './chains.js';
import { ANYWHERE, type Gate, isConstant, isSame, type Logic, LUT_INPUTS, not, ONE, wire, ZERO } from './logic.js';
import { type Block, type Cell, Netlist } from './netlist.js';

export interface Style {
  /** How many levels of final selects become flagged rows. */
  readonly flagDepth: number;
  /** Whether a sum of many terms may use full adders before its one carry chain. */
  readonly savesCarries: boolean;
  /** A table of three inputs leaves its column a track for a value that passes. */
  readonly lutInputs: number;
}

const AND: Gate = (a, b) => a & b;
const GATES = { and: AND, or: ((a, b) => a | b) as Gate, xor: ((a, b) => a ^ b) as Gate };
const CHOICE: Gate = (when, a, b) => (when & a) | (~when & b);

const BITS = Array.from({ length: COLUMNS }, (_, bit) => bit);
const wordOf = (value: number): Word => BITS.map((bit) => ((value >> bit) & 1 ? ONE : ZERO));
const truthOf = (logic: Logic): Word => BITS.map((bit) => (bit === 0 ? logic : ZERO));

export const isSum = ({ op }: GraphNode): boolean => op === 'add' || op === 'sub';

/** An input's `value` must be its place in the source vector. */
export class Synthesis {
  /** Whether `savesCarries` made a difference, or would have. */
  hasLongSum = false;
  readonly blocks: readonly Block[];
  private readonly netlist: Netlist;
  private readonly words: (Word | undefined)[] = [];
  private readonly conditions: (Logic | undefined)[] = [];
  private readonly users: number[];

  constructor(
    private readonly forest: Forest,
    private readonly style: Style,
  ) {
    const { nodes, roots } = forest;
    this.netlist = new Netlist(style.lutInputs);
    this.users = nodes.map(() => 0);
    for (const used of [...roots, ...nodes.flatMap(({ args }) => args)]) this.users[used]++;
    roots.forEach((root, output) => this.addResult(output, root, ONE, style.flagDepth));
    this.blocks = this.netlist.blocks;
  }

  /** A row that gives a node's value while `flag` holds. */
  private addResult(output: number, index: number, flag: Logic, depth: number): void {
    const { netlist } = this;
    const { op, args } = this.forest.nodes[index];
    if (flag === ZERO) return;
    if (op === 'select' && depth > 0) {
      const when = this.condition(args[0]);
      [when, not(when)].forEach((holds, arm) =>
        this.addResult(output, args[1 + arm], netlist.gate(AND, [flag, holds], TOP_COLUMN), depth - 1),
      );
      return;
    }
    const isFlagged = flag !== ONE;
    const cells = this.word(index).map((bit, column): Cell => {
      const logic = netlist.arrived(bit, column);
      if (!isFlagged || column !== TOP_COLUMN) return { f2: { logic } };
      return {
        f1: { logic: netlist.build(flag) },
        f2: { logic: logic.inputs.length < LUT_INPUTS ? logic : netlist.build(logic) },
      };
    });
    netlist.blocks.push({ cells, column: 0, output, isFlagged });
  }

  private word(index: number): Word {
    const known = this.words[index];
    if (known !== undefined) return known;
    const word = this.compute(index);
    // To copy wide logic into each of its users would keep all its inputs waiting.
    const isShared = this.users[index] > 1;
    return (this.words[index] = word.map((bit) => (isShared && bit.inputs.length > 2 ? this.netlist.build(bit) : bit)));
  }

  private condition(index: number): Logic {
    return (this.conditions[index] ??= not(equal(this.netlist, this.word(index), wordOf(0))));
  }

  private compute(index: number): Word {
    const { netlist } = this;
    const { op, args, value, entries = [] } = this.forest.nodes[index];
    if (op === 'add' || op === 'sub') return this.sum(index);
    if (op === 'select') return this.select(args);
    const [a, b] = args.map((arg) => this.word(arg));
    switch (op) {
      case 'input':
        return BITS.map((bit) => ({ ...wire(value * COLUMNS + bit), home: bit }));
      case 'const':
        return wordOf(value);
      case 'and':
      case 'or':
      case 'xor':
        return BITS.map((bit) => netlist.gate(GATES[op], [a[bit], b[bit]], bit));
      case 'eq':
        return truthOf(equal(netlist, a, b));
      case 'lt':
      case 'ltu':
        return truthOf(less(netlist, a, b, op === 'lt'));
      case 'shl':
        return BITS.map((bit) => a[bit - (value & TOP_COLUMN)] ?? ZERO);
      case 'shr':
      case 'sra':
        return BITS.map((bit) => a[bit + (value & TOP_COLUMN)] ?? (op === 'sra' ? a[TOP_COLUMN] : ZERO));
      case 'table':
        return this.table(a, entries);
    }
  }

  private select([test, ...arms]: readonly number[]): Word {
    const { netlist } = this;
    const holds = this.condition(test);
    if (isConstant(holds)) return this.word(arms[holds === ONE ? 0 : 1]);
    const [a, b] = arms.map((arm) => this.word(arm));
    const differing = BITS.filter((bit) => !isSame(a[bit], b[bit]));
    const when = differing.length > 2 ? netlist.build(holds) : holds;
    return BITS.map((bit) => (differing.includes(bit) ? netlist.gate(CHOICE, [when, a[bit], b[bit]], bit) : a[bit]));
  }

  /** Shannon's expansion, with the earliest bits of the index at the leaves. */
  private table(index: Word, entries: readonly number[]): Word {
    const { netlist } = this;
    const selectors = BITS.filter((bit) => 2 ** bit < entries.length)
      .map((bit) => ({ bit, logic: netlist.build(index[bit]) }))
      .sort((a, b) => netlist.depthOf(a.logic) - netlist.depthOf(b.logic));
    const any = entries.reduce((a, b) => a | b);
    const expand = (column: number, count: number, entry: number): Logic => {
      if (count === 0) return (entries[entry] >> column) & 1 ? ONE : ZERO;
      const { bit, logic } = selectors[count - 1];
      const branch = (isSet: boolean): Logic => expand(column, count - 1, entry | (+isSet << bit));
      return isConstant(logic)
        ? branch(logic === ONE)
        : netlist.gate(CHOICE, [logic, branch(true), branch(false)], ANYWHERE);
    };
    return BITS.map((column) => ((any >> column) & 1 ? expand(column, selectors.length, 0) : ZERO));
  }

  private sum(index: number): Word {
    const heap = this.heapOf(index, true);
    const isLong = !fitsOneChain(heap);
    this.hasLongSum ||= isLong;
    return total(this.netlist, isLong && !this.style.savesCarries ? this.heapOf(index, false) : heap);
  }

  /** If `isDeep`, it takes in the terms of the sums that nothing else uses. */
  private heapOf(root: number, isDeep: boolean): Heap {
    const heap = BITS.map((): Logic[] => []);
    let constant = 0;
    const add = (index: number, isNegated: boolean): void => {
      const node = this.forest.nodes[index];
      if (index === root || (isDeep && isSum(node) && this.users[index] === 1)) {
        add(node.args[0], isNegated);
        return add(node.args[1], isNegated !== (node.op === 'sub'));
      }
      constant += +isNegated;
      this.word(index).forEach((given, bit) => {
        const logic = isNegated ? not(given) : given;
        if (logic === ONE) constant = (constant + (1 << bit)) | 0;
        else if (logic !== ZERO) heap[bit].push(logic);
      });
    };
    add(root, false);
    return heap.map((bits, bit) => ((constant >> bit) & 1 ? [...bits, ONE] : bits));
  }
}
