/** The rules for a trace whose modules are rectangles. */
import type { Document } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import type { Size } from '../../reconfig/placement/rectangles.js';
import type { Config } from '../config.js';

interface Entry extends Partial<Size> {
  readonly name: string;
  readonly size?: number;
  readonly at?: number;
  readonly bitstream?: unknown;
}

function refuse(document: Document, { name }: Entry, key: string, cause: string): never {
  throw new InputError(`${document.placeOf(['modules', name, key])}: module ${name} ${cause}`);
}

/** Undefined if no module has a width or a height. */
export function shapesOf(modules: readonly Entry[], document: Document): Size[] | undefined {
  if (modules.every(({ width, height }) => (width ?? height) === undefined)) return undefined;
  return modules.map((module) => {
    const { width, height, size, at, bitstream } = module;
    if (width === undefined || height === undefined) {
      const key = width === undefined ? 'width' : 'height';
      return refuse(document, module, key, `has no ${key}; give every module a width and a height, or give none`);
    }
    if (size !== undefined) refuse(document, module, 'size', 'has a size beside its width and height; remove it');
    if (at !== undefined) refuse(document, module, 'at', 'is a rectangle, which an allocator places; remove `at`');
    if (bitstream !== undefined)
      refuse(document, module, 'bitstream', 'is a rectangle, which may go anywhere; give loadCycles for its bitstream');
    return { width, height };
  });
}

const MENDS: Readonly<Record<string, string>> = {
  defragment: 'set reconfig.allocator to compaction or repacking instead',
  fixed: 'use relocate or single-context',
};

export function checkPlane(modules: readonly Entry[], document: Document, { rfu, reconfig }: Config): void {
  if (reconfig.placement in MENDS) {
    const cause = `reconfig.placement=${reconfig.placement} is for rows, and these modules are rectangles`;
    throw new InputError(`${document.path}: ${cause}; ${MENDS[reconfig.placement]}`);
  }
  for (const module of modules) {
    for (const [side, key] of [['width', 'columns'] as const, ['height', 'rows'] as const]) {
      const length = module[side] ?? 0;
      if (length > rfu[key])
        refuse(document, module, side, `has ${side} ${length}, but rfu.${key} is ${rfu[key]}; raise rfu.${key}`);
    }
  }
}
