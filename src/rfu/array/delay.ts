/** The slowest path through configured rows. Every path counts, whether or not any input can excite it. */
import type { Row } from './row.js';
import { forEachDriver, PINS_PER_ROW, resultPins } from './wiring.js';

/** By `Step`. */
type Delays = readonly number[];

/**
 * Transistor levels. Ye, Moshovos, Hauck and Banerjee's Table 1 has 19 for an add and 20 with a short shift, and their
 * section 5.2 has 4 for logic. They give none for a longline, so its 5 is its time over a direct input's.
 */
export const LEVELS: Delays = [1, 2, 2, 5, 5, 3, 3, 3, 3, 0, 18];
/** The test chip: Hauck, Fry, Hosler and Kao, Figure 15. */
export const PICOSECONDS: Delays = [1200, 1900, 2500, 5700, 6200, 3000, 2100, 2500, 1600, 0, 6500];

interface Path {
  readonly delay: number;
  /** From a register read to the result. */
  readonly pins: readonly number[];
}

export function criticalPathOf(rows: readonly Row[], id: number, delays: Delays): Path {
  const arrivals = new Int32Array(rows.length * PINS_PER_ROW).fill(-1);
  const latestDriver = arrivals.slice();
  const arrivalAt = (pin: number): number => {
    if (arrivals[pin] >= 0) return arrivals[pin];
    let latest = -1;
    forEachDriver(rows, pin, (driver, step) => {
      const time = arrivalAt(driver) + delays[step];
      if (time <= latest) return;
      latest = time;
      latestDriver[pin] = driver;
    });
    return (arrivals[pin] = Math.max(0, latest));
  };
  const last = resultPins(rows, id).reduce((a, b) => (arrivalAt(b) > arrivalAt(a) ? b : a));
  const pins = [];
  for (let pin = last; pin >= 0; pin = latestDriver[pin]) pins.unshift(pin);
  return { delay: arrivals[last], pins };
}
