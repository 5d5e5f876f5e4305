import type { MemoryModel } from './configuration-memory.js';
import { chimaera } from './configuration/chimaera.js';
import { fixed, ideal } from './configuration/constant.js';

/** The values of `reconfig.memory`. */
export const MEMORY_MODELS: ReadonlyMap<string, MemoryModel> = new Map(Object.entries({ chimaera, ideal, fixed }));
