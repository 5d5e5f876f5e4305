import { acs, distTree } from './architectures/acs.js';
import { dma, ram, va } from './architectures/addressing.js';
import { archI } from './architectures/arch-i.js';
import type { Architecture } from './architectures/architecture.js';
import { archII, archIII, archIV } from './architectures/null-filling.js';
import { virtex, virtexMasked } from './architectures/virtex.js';
import type { MemoryModel } from './configuration-memory.js';
import { chimaera } from './configuration/chimaera.js';
import { fixed, ideal } from './configuration/constant.js';
import { frameMemory } from './configuration/frame-memory.js';

/** The memories that decode a stream. */
export const ARCHITECTURES: ReadonlyMap<string, Architecture> = new Map(
  Object.entries({
    virtex,
    'virtex-masked': virtexMasked,
    'arch-i': archI,
    'arch-ii': archII,
    'arch-iii': archIII,
    'arch-iv': archIV,
    acs,
    'dist-tree': distTree,
    ram,
    dma,
    va,
  }),
);

/** The values of `reconfig.memory`. */
export const MEMORY_MODELS: ReadonlyMap<string, MemoryModel> = new Map([
  ...Object.entries({ chimaera, ideal, fixed }),
  ...[...ARCHITECTURES].map(([name, architecture]) => [name, frameMemory(architecture)] as const),
]);
