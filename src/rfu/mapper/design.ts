/** Blocks, with the signals between them indexed. */
import { COLUMNS } from '../array/row.js';
import { type Block, FIRST_COMPUTED, inputsOfCell, lutsOf } from './netlist.js';

/** A cell of a block, by their indices. */
interface Terminal {
  readonly block: number;
  readonly cell: number;
}

export interface Signal {
  readonly id: number;
  /** Undefined for a register's bit. */
  source: Terminal | undefined;
  readonly readers: Terminal[];
}

/** A signal with more readers than this will go by a longline, so it hardly matters where they are. */
const LOCAL_READERS = 8;

export function isBroadcast({ readers }: Signal): boolean {
  return readers.length > LOCAL_READERS;
}

export class Design {
  /** By block and cell. Only those outputs that are read. */
  readonly inputs: readonly (readonly Signal[])[][];
  readonly outputs: readonly (readonly Signal[])[][];

  constructor(readonly blocks: readonly Block[]) {
    const signals: (Signal | undefined)[] = new Array<undefined>(FIRST_COMPUTED);
    this.inputs = blocks.map(({ cells }, block) =>
      cells.map((own, cell) =>
        inputsOfCell(own).map((id) => {
          const signal = (signals[id] ??= { id, source: undefined, readers: [] });
          signal.readers.push({ block, cell });
          return signal;
        }),
      ),
    );
    this.outputs = blocks.map(({ cells }, block) =>
      cells.map((own, cell) => {
        const read: Signal[] = [];
        for (const lut of lutsOf(own)) {
          const signal = lut.signal === undefined ? undefined : signals[lut.signal];
          if (signal !== undefined) read.push(Object.assign(signal, { source: { block, cell } }));
        }
        return read;
      }),
    );
  }

  columnOf({ block, cell }: Terminal): number {
    return this.blocks[block].column + cell;
  }

  sourceColumn({ id, source }: Signal): number {
    return source === undefined ? id % COLUMNS : this.columnOf(source);
  }
}
