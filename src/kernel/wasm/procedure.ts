import {
  type Code,
  codeOf,
  gt,
  type Label,
  type Mark,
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
    ];
    // A body that does not give its result traps.
    const code = bytesOf([list([[unsigned(this.locals - parameters.length), I32]]), body, 0x00, 0x0b]);
    const size = [1, ...unsigned(code.length)];
    const head = bytesOf([
      HEADER,
      sections.map(([id, entries]) => [id, list([...bytesOf(list(entries))])]),
      [Section.Bodies, unsigned(size.length + code.length), size],
    ]);
    return instantiate(Buffer.concat([head, code]), { host: { ...imports.map(({ host }) => host), memory } });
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

function bytesOf(whole: Code): Uint8Array {
  let bytes = new Uint8Array(1024);
  let length = 0;
  const depths = new Map<Label | undefined, number>();
  let depth = 0;
  const write = (code: Code): void => {
    for (let i = 0; i < code.length; i++) {
      const piece = code[i];
      if (typeof piece === 'number') {
        if (length === bytes.length) bytes = Buffer.concat([bytes], 4 * length);
        bytes[length++] = piece;
      } else if (Array.isArray(piece)) write(piece as Code);
      else mark(piece as Mark);
    }
  };
  const mark = ({ is, label }: Mark): void => {
    if (is === 'start') depths.set(label, ++depth);
    else if (is === 'end') depth--;
    else write(unsigned(depth - (depths.get(label) ?? unopened())));
  };
  write(whole);
  return bytes.subarray(0, length);
}

function unopened(): never {
  throw new Error('a jump is outside the block that it names');
}
