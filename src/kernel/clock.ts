/**
 * A clock domain. Time is counted in cycles of the host clock, and every domain has an edge at time 0. An edge that
 * falls between two host cycles is seen at the later one. Edges are computed from their number, so nothing drifts.
 */
export class Clock {
  private readonly hostTicks: number;
  private readonly ownTicks: number;

  /** Frequencies are taken to the nearest kHz. */
  constructor(frequencyMHz: number, hostMHz: number) {
    const own = Math.round(frequencyMHz * 1000);
    const host = Math.round(hostMHz * 1000);
    const common = greatestCommonDivisor(own, host);
    this.ownTicks = own / common;
    this.hostTicks = host / common;
  }

  /** The host cycle at which edge number `edge` is seen. */
  timeOf(edge: number): number {
    return scaleUp(edge, this.hostTicks, this.ownTicks);
  }

  /** The number of the first edge at or after host cycle `time`. */
  edgeAt(time: number): number {
    return scaleUp(time, this.ownTicks, this.hostTicks);
  }
}

/** ⌈value × numerator ÷ denominator⌉, in two parts so that no product passes 2^53. */
function scaleUp(value: number, numerator: number, denominator: number): number {
  const rest = value % denominator;
  return ((value - rest) / denominator) * numerator + Math.ceil((rest * numerator) / denominator);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
