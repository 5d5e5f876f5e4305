import { auto } from './auto.js';
import { optimal } from './optimal.js';
import { PREDICTORS } from './predictors.js';
import type { PrefetchModel } from './prefetcher.js';

/** The values of `reconfig.prefetch`. */
export const PREFETCHERS: ReadonlyMap<string, PrefetchModel> = new Map(
  Object.entries<PrefetchModel>({
    none: {},
    static: { isStatic: true },
    pap: { isStatic: true },
    'placement-blind': { isStatic: true, isBlind: true },
    conservative: { isStatic: true, isPatient: true },
    ...PREDICTORS,
    auto,
    optimal,
  }),
);
