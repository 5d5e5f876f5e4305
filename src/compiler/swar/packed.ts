/**
 * A packed loop's code. It is entered in place of the original's head, and hands the turns that it cannot do to that.
 *
 *     entry: while the first stream is not aligned, do one turn in a copy of the original
 *            save registers; check constants, alignment, count and overlap
 *     turn:  load words, run the RFUOPs, store words, step the counters
 *            restore registers; leave, or go on in the original
 */
import { Reg, registerSet, registersIn } from '../../isa/registers.js';
import { Op } from '../../isa/table.js';
import { sumOf } from '../../kernel/sum.js';
import { inputsOf } from '../../rfu/graph.js';
import type { Rfuop } from '../../rfu/image.js';
import { POINTERS } from '../analysis/liveness.js';
import type { Loop } from '../analysis/loops.js';
import { accessesOf } from '../flow.js';
import type { Limits } from '../limits.js';
import type { Analysis } from '../planning/units.js';
import { type Affine, affineRegister, baseOf, offset, plus } from './affine.js';
import { anchorsOf, writeGuards } from './guards.js';
import { orReason, Unpackable } from './iteration.js';
import { isPowerOfTwo, type Kernel, strideOf, type Surroundings, WORD_BYTES } from './kernel.js';
import { PARTIAL, type Result, resultsOf, wordInput, wordsOf } from './lanes.js';
import { type PackedLine, Writer } from './writer.js';

export interface Packed {
  readonly loop: Loop;
  readonly lanes: number;
  readonly exit: number | undefined;
  readonly lines: readonly PackedLine[];
  /** How many of the lines run on each entry, and how many for each `lanes` turns. */
  readonly entryLength: number;
  readonly turnLength: number;
  /** Those of one packed turn, for each result in the order in which they wait for each other. */
  readonly chains: readonly { readonly isCarried: boolean; readonly rfuops: readonly Rfuop[] }[];
  readonly rows: number;
}

/** A branch's offset that skips one instruction. */
const OVER_ONE = 8;
/** The count, and three for checks, addresses and results. */
const FIXED_REGISTERS = 4;

/** Or why it cannot be. With two `copies`, packed turns use two sets of configurations in turn. */
export function pack(
  kernel: Kernel,
  analysis: Analysis,
  limits: Limits,
  isBounded: boolean,
  copies: 1 | 2,
): Packed | string {
  const { loop, lanes, exit } = kernel;
  const origins = [...loop.blocks.values()].flatMap((block) =>
    analysis.listings.of(block).body.map(({ address }) => address),
  );
  const results = resultsOf(
    kernel,
    limits,
    origins.sort((a, b) => a - b),
  );
  if (typeof results === 'string') return results;
  const chains = results.map(({ target, rfuops }) => ({ isCarried: 'register' in target, rfuops }));
  const rows = copies * sumOf(chains, ({ rfuops }) => sumOf(rfuops, (rfuop) => rfuop.rows));
  if (rows > limits.arrayRows) return `would take ${rows} rows`;
  return orReason(() => {
    const registers = registersFor(kernel, results, analysis, isBounded);
    const code = write(kernel, results, registers, anchorsOf(kernel, analysis.profile), copies);
    return { loop, lanes, exit, chains, rows, ...code };
  });
}

interface Registers {
  readonly fixed: readonly number[];
  /** By the number of a graph's input. */
  readonly words: ReadonlyMap<number, number>;
  readonly saved: readonly number[];
}

function registersFor(
  { loop }: Kernel,
  results: readonly Result[],
  { liveness }: Surroundings,
  isBounded: boolean,
): Registers {
  const { head, blocks } = loop;
  const { reads, writes } = accessesOf(blocks.values());
  const free = (writes | (isBounded ? liveness.scratch(head) : 0)) & ~liveness.before(head.address) & ~POINTERS;
  const untouched = ~(reads | writes | free | POINTERS) & ~1;
  const inputs = inputsOf(results.flatMap(({ rfuops }) => rfuops.flatMap(({ graph }) => graph))).filter(
    (input) => input > PARTIAL,
  );
  const taken = [...registersIn(free), ...registersIn(untouched)].slice(0, FIXED_REGISTERS + inputs.length);
  if (writes & registerSet([Reg.Sp])) throw new Unpackable('moves the stack pointer');
  if (taken.length < FIXED_REGISTERS + inputs.length) throw new Unpackable('leaves too few registers');
  return {
    fixed: taken.slice(0, FIXED_REGISTERS),
    words: new Map(inputs.map((input, index) => [input, taken[FIXED_REGISTERS + index]])),
    saved: taken.filter((register) => (free & (1 << register)) === 0),
  };
}

function write(
  kernel: Kernel,
  results: readonly Result[],
  registers: Registers,
  anchors: ReadonlyMap<string, Affine>,
  copies: number,
): Pick<Packed, 'lines' | 'entryLength' | 'turnLength'> {
  const { loop, steps, lanes, count, exit } = kernel;
  const [t, spare, u, end] = registers.fixed;
  const out = new Writer(loop.head.address, spare);
  const [first, ...others] = anchors.values();
  // Nothing interrupts a guest, so the words below its stack pointer are free.
  const slotOf = (register: number): number => -WORD_BYTES * (registers.saved.indexOf(register) + 1);
  const save = (some: readonly number[]): void => some.forEach((own) => out.put(Op.Sw, 0, Reg.Sp, own, slotOf(own)));
  const restore = (some = registers.saved): void => some.forEach((own) => out.put(Op.Lw, own, Reg.Sp, 0, slotOf(own)));
  const early = registers.saved.filter((register) => register === t || register === spare);

  save(early);
  out.put(Op.Andi, t, out.value(first, t), 0, WORD_BYTES - 1);
  out.branch(Op.Bne, t, Reg.Zero, early.length > 0 ? 'misaligned' : 'peel');
  save(registers.saved.slice(early.length));
  writeGuards(kernel, others, out, end, [t, u]);
  const [counter, step] = [...steps].find(([, own]) => isPowerOfTwo(Math.abs(own))) ?? [0, 0];
  out.value(plus(affineRegister(counter), affineRegister(end), step), end);

  const start = out.lines.length;
  out.mark('turn');
  for (let copy = 1; copy <= copies; copy++) {
    writeTurn(kernel, results, registers, anchors, out, copy);
    for (const [register, own] of steps) out.add(register, lanes * own);
    out.branch(copy === copies ? Op.Bne : Op.Beq, counter, end, copy === copies ? 'turn' : 'done');
  }
  const turnLength = (out.lines.length - start) / copies;
  out.mark('done');
  if (exit !== undefined) {
    const [a, b] = count.operands.map((value, index) =>
      out.value(offset(value, -strideOf(value, steps)), [t, u][index]),
    );
    out.branch(count.branch, a, b, 'undo');
    restore();
    out.jump('exit');
  }
  const entryLength = out.lines.length - copies * turnLength;
  out.mark('undo');
  restore();
  out.jump('original');
  if (early.length > 0) {
    out.mark('misaligned');
    restore(early);
    out.jump('peel');
  }
  return { lines: out.lines, entryLength, turnLength };
}

function writeTurn(
  kernel: Kernel,
  results: readonly Result[],
  { fixed, words }: Registers,
  anchors: ReadonlyMap<string, Affine>,
  out: Writer,
  copy: number,
): void {
  const [t, , result] = fixed;
  kernel.loads.forEach(({ address, bytes }, load) => {
    const skew = (address.constant - (anchors.get(baseOf(address))?.constant ?? 0)) & (WORD_BYTES - 1);
    for (const word of wordsOf(bytes, kernel.lanes)) {
      const register = words.get(wordInput(load, word));
      if (register === undefined) continue;
      const read = (into: number, at: number): void => {
        const [base, imm] = out.operand(offset(address, WORD_BYTES * at - skew), into);
        out.put(Op.Lw, into, base, 0, imm);
      };
      read(register, word);
      if (skew === 0) continue;
      // Each of the two aligned words has a byte that the original reads, so neither can fault.
      read(t, word + 1);
      out.put(Op.Srli, register, register, 0, 8 * skew);
      out.put(Op.Slli, t, t, 0, 32 - 8 * skew);
      out.put(Op.Or, register, register, t);
    }
  });
  const placed = (rfuop: Rfuop): Rfuop => ({
    ...rfuop,
    graph: rfuop.graph.map((node) =>
      node.op === 'input' && node.value >= PARTIAL ? { ...node, value: words.get(node.value) ?? result } : node,
    ),
  });
  for (const { target, rfuops } of results) {
    for (const rfuop of rfuops) out.call('register' in target ? target.register : result, placed(rfuop), copy);
    if ('register' in target) continue;
    const { address, keeps } = kernel.stores[target.store];
    const [base, imm] = out.operand(offset(address, WORD_BYTES * target.word), t);
    // Memory that the original would not have written may be read-only.
    const old = keeps === undefined ? undefined : words.get(wordInput(keeps, target.word));
    if (old !== undefined) out.put(Op.Beq, 0, result, old, OVER_ONE);
    out.put(Op.Sw, 0, base, result, imm);
  }
}
