/** The part of Node's `WebAssembly` that we use. TypeScript has its types only among a browser's. */
import { InputError } from '../../input/errors.js';

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  /** Every view of the old buffer is empty afterwards. */
  grow(pages: number): number;
}

export type Routine = (...values: number[]) => number;

declare const WebAssembly: {
  Memory: new (limits: { initial: number }) => WasmMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { run: Routine } };
};

const PAGE_BYTES = 1 << 16;
/** Machines of one configuration share their code, and so what V8 has optimised of it. */
const KEPT_MODULES = 32;
const modules = new Map<string, object>();

/** It reads as zero, and the host pays only for the pages that are touched. */
export function newMemory(bytes: number): WasmMemory {
  if (typeof WebAssembly === 'undefined')
    throw new InputError('Node has WebAssembly turned off; run without --jitless');
  return reserving(() => new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) }));
}

function reserving<T>(reserve: () => T): T {
  try {
    return reserve();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      'Node could not reserve address space for a simulation; ' +
        'under ulimit -v, raise it or set NODE_OPTIONS=--disable-wasm-trap-handler',
    );
  }
}

export function growTo(memory: WasmMemory, bytes: number): void {
  reserving(() => memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
}

/** The module's one export. */
export function instantiate(bytes: Buffer, imports: object): Routine {
  const key = bytes.toString('latin1');
  const module = modules.get(key) ?? new WebAssembly.Module(bytes);
  modules.delete(key);
  modules.set(key, module);
  for (const oldest of modules.keys()) if (modules.size > KEPT_MODULES) modules.delete(oldest);
  return new WebAssembly.Instance(module, imports).exports.run;
}

/** Into a memory or out of one. For a few words, making a view would take longer than the copy. */
export function copyWords(source: Int32Array, from: number, to: number, target: Int32Array, at: number): void {
  if (to - from > 64) target.set(source.subarray(from, to), at);
  else for (let i = from; i < to; i++) target[at + i - from] = source[i];
}
