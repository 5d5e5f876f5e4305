import { forcePlace, type Layout, NOWHERE, type Placement } from './placement/layout.js';
import type { Replacement } from './replacement.js';

/** An array that loads on demand and takes no time. It answers what would have missed under other conditions. */
export class ShadowArray {
  constructor(
    private readonly layout: Layout,
    private readonly replacement: Replacement,
  ) {}

  /** Follows a call. Gives a placement if it missed. */
  call(module: number): Placement | undefined {
    const { layout, replacement } = this;
    const placement = layout.firstRow[module] === NOWHERE ? forcePlace(layout, module, replacement.worth) : undefined;
    if (placement !== undefined) replacement.placed?.(module, placement.evicted);
    replacement.called?.(module);
    return placement;
  }
}
