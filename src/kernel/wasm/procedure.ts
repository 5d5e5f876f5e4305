import {
  type Code,
  codeOf,
  gt,
  type Label,
  type Piece,
  select,
  unsigned,
  type Value,
  type Variable,
  variable,
} from './code.js';
import { instantiate, type Routine, type WasmMemory } from './runtime.js';

interface Import {
  readonly host: (...values: number[]) => unknown;
  readonly parameters: number;
  readonly results: number;
}

const enum Section {
  Types = 1,
  Imports = 2,
  Functions = 3,
  Exports = 7,
  Bodies = 10,
}

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const I32 = 0x7f;

/** One function in the making: its variables, and the functions of ours that it calls. It gives an integer. */
export class Procedure {
  readonly parameters: readonly Variable[];
  private locals = 0;
  private readonly imports: Import[] = [];

  constructor(parameters: number) {
    this.parameters = Array.from({ length: parameters }, () => this.local());
  }

  local(): Variable {
    const index = unsigned(this.locals++);
    return variable([0x20, index], (value) => [codeOf(value), 0x21, index]);
  }

  /** Computes `value` once, for code that reads it more often. */
  with(value: Value, use: (held: Code) => Code): Code {
    const held = this.local();
    return [held.set(value), use(held)];
  }

  /** The greatest, without a branch: which that is follows the guest's data, so the host cannot predict it. */
  readonly max = (first: Value, ...rest: Value[]): Code =>
    rest.reduce<Code>((a, b) => this.with(a, (x) => this.with(b, (y) => select(gt(x, y), x, y))), codeOf(first));

  /** An expression that calls `host`. */
  ask(host: (...values: number[]) => number, ...values: Value[]): Code {
    return this.call({ host, parameters: values.length, results: 1 }, values);
  }

  /** A statement that calls it. */
  tell(host: (...values: number[]) => void, ...values: Value[]): Code {
    return this.call({ host, parameters: values.length, results: 0 }, values);
  }

  build(body: Code, memory: WasmMemory): Routine {
    const { imports, parameters } = this;
    const own = unsigned(imports.length);
    const types = [...imports, { parameters: parameters.length, results: 1 }].map((type) => [
      0x60,
      ...[type.parameters, type.results].map((count) => list(Array<Piece>(count).fill(I32))),
    ]);
    const imported = imports.map((_, index) => [name('host'), name(String(index)), 0, unsigned(index)]);
    const sections: [Section, Piece[]][] = [
      [Section.Types, types],
      [Section.Imports, [[name('host'), name('memory'), 2, 0, 0], ...imported]],
      [Section.Functions, [own]],
      [Section.Exports, [[name('run'), 0, own]]],
      // A body that does not give its result traps.
      [Section.Bodies, [list(bytesOf([list([[unsigned(this.locals - parameters.length), I32]]), body, 0x00, 0x0b]))]],
    ];
    const bytes = bytesOf([HEADER, sections.map(([id, entries]) => [id, list(bytesOf(list(entries)))])]);
    return instantiate(Buffer.from(bytes), { host: { ...imports.map(({ host }) => host), memory } });
  }

  private call(wanted: Import, values: readonly Value[]): Code {
    const known = this.imports.findIndex(({ host }) => host === wanted.host);
    return [values.map(codeOf), 0x10, unsigned(known < 0 ? this.imports.push(wanted) - 1 : known)];
  }
}

function list(entries: Code): Code {
  return [unsigned(entries.length), entries];
}

function name(text: string): Code {
  return list([...Buffer.from(text)]);
}

/** It keeps its own stack, since code may nest thousands deep. */
function bytesOf(code: Code): number[] {
  const bytes: number[] = [];
  const depths = new Map<Label | undefined, number>();
  let depth = 0;
  const pending: (Piece | 'close')[] = [code];
  for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
    if (typeof piece === 'number') bytes.push(piece);
    else if (piece === 'close') depth--;
    else if ('length' in piece) for (let i = piece.length - 1; i >= 0; i--) pending.push(piece[i]);
    else if ('body' in piece) {
      depths.set(piece.opens, ++depth);
      pending.push('close', piece.body);
    } else {
      const opened = depths.get(piece.depthOf);
      if (opened === undefined) throw new Error('a jump is outside the block that it names');
      bytes.push(...unsigned(depth - opened));
    }
  }
  return bytes;
}
