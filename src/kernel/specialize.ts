/**
 * V8 treats what a closure has captured as constants, but only if no other closure was ever made from the same source.
 * In a loop over typed arrays that removes most of the machine code: the checks of each array's type, place and length.
 *
 * It also folds the fields of a captured object that were written only once. A class field is written twice, first with
 * `undefined`, so the classes on a hot path `declare` the fields that their constructors set.
 */

/** Instructions after which a loop gets its own copy. A copy starts cold, which a short run would not earn back. */
export const LONG_RUN = 1 << 22;

let copies = 0;

/** A copy of `factory` for one use. It must name nothing outside itself but globals and const enums. */
export function specialize<Factory extends (...parts: never[]) => unknown>(factory: Factory): Factory {
  // The name keeps the text out of V8's compilation cache, and shows in profiles.
  const source = `'use strict'; return ${factory.toString()}\n//# sourceURL=${factory.name}-${++copies}`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the text is our own compiled code
  return (new Function(source) as () => Factory)();
}

const IDLE_CALLS = 16;

/**
 * Call this once a batch, with a call of a hot loop that has nothing to do. After V8 has thrown away a function's fast
 * code, each call may jump into the slower code that it once made for the running loop alone. No call then returns
 * from unoptimized code, which is what V8 counts, and the function stays at half its speed for good.
 */
export function keepHot(idleCall: () => unknown): void {
  for (let i = 0; i < IDLE_CALLS; i++) idleCall();
}
