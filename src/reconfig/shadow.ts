import { forcePlace, type Layout, NOWHERE } from './placement/layout.js';
import type { Replacement } from './replacement.js';

/** An array that loads on demand and takes no time. It answers what would have missed under other conditions. */
export class ShadowArray {
  constructor(
    private readonly layout: Layout,
    private readonly replacement: Replacement,
  ) {}

  /** Follows a call, and gives whether it missed. */
  misses(module: number): boolean {
    const { layout, replacement } = this;
    const missed = layout.firstRow[module] === NOWHERE;
    if (missed) {
      const { evicted } = forcePlace(layout, module, replacement.worth);
      replacement.placed?.(module, evicted);
    }
    replacement.called?.(module);
    return missed;
  }
}
