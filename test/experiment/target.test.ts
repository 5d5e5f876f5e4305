import { expect, test } from 'vitest';
import { BUILT_IN } from '#src/experiment/plugins.js';
import { targetOf } from '#src/experiment/target.js';
import { configOf } from '../core/traces.js';

test.each(['none', 'golomb'])('under the codec %s, a far load is weighed as one with no cache', (codec) => {
  const cycles = (cacheRows, source) =>
    targetOf(configOf({ reconfig: { codec, cacheRows } }), BUILT_IN).configurationCycles(4, source);
  expect(cycles(32, 'far')).toBe(cycles(0, 'near'));
  // It reads the vector, and then the lines, each with a hit in L2 at least.
  expect(cycles(32, 'far')).toBeGreaterThan(cycles(32, 'near') + 2 * 12);
});
