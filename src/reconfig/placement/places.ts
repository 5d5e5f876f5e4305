/** A module that was called longer ago than this many others counts as no rival. */
const DEPTH = 64;
const MAX_ROUNDS = 8;
/** Weights are whole multiples of its inverse, so that their sums are exact. */
const RESOLUTION = 256;

type Rival = readonly [module: number, weight: number];

/** Chooses fixed places from a list of calls, so that modules that take turns do not overlap. */
export class PlaceFinder {
  /** The latest modules to be called, the very latest first. */
  private readonly recent = new Int32Array(DEPTH).fill(-1);
  /** By two modules: how often the second ran between two calls of the first, with more weight for running just before. */
  private readonly rivalry: (Float64Array | undefined)[] = [];

  constructor(private readonly sizes: Int32Array) {}

  call(module: number): void {
    const { recent } = this;
    if (recent[0] === module) return;
    const rivals = (this.rivalry[module] ??= new Float64Array(this.sizes.length));
    for (let depth = 0, moved = module; depth < DEPTH; depth++) {
      const displaced = recent[depth];
      recent[depth] = moved;
      if (displaced === module || displaced < 0) break;
      rivals[displaced] += 1 / (1 + depth);
      moved = displaced;
    }
  }

  /** Places the most contested modules first, then moves each to its best place until none gains. */
  places(rows: number): number[] {
    const sizes = [...this.sizes];
    let end = 0;
    const packed = sizes.map((size) => (end += size) - size);
    if (end <= rows) return packed;

    const weightOf = (a: number, b: number): number => (this.rivalry[a]?.[b] ?? 0) * sizes[a];
    const rivals = sizes.map((): Rival[] => []);
    for (let a = 0; a < sizes.length; a++) {
      for (let b = 0; b < sizes.length; b++) {
        const weight = Math.ceil(RESOLUTION * (weightOf(a, b) + weightOf(b, a)));
        if (weight > 0) rivals[a].push([b, weight]);
      }
    }
    const totals = rivals.map((own) => own.reduce((sum, [, weight]) => sum + weight, 0));
    const order = [...sizes.keys()].sort((a, b) => totals[b] - totals[a]);
    const places = sizes.map(() => -Infinity);
    for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
      changed = false;
      for (const module of order) {
        const best = bestPlace(module, rivals[module], places, sizes, rows);
        changed ||= best !== places[module];
        places[module] = best;
      }
    }
    return places;
  }
}

/** Only a row at an end of the array, or next to a rival, can be better than its neighbours. */
function bestPlace(
  module: number,
  rivals: readonly Rival[],
  places: readonly number[],
  sizes: readonly number[],
  rows: number,
): number {
  const size = sizes[module];
  /** By first row, the weight of the rivals that it would overlap. It is filled with the differences first. */
  const costs = new Float64Array(rows + 1);
  const candidates = [places[module], 0, rows - size];
  for (const [rival, weight] of rivals) {
    if (places[rival] < 0) continue;
    costs[Math.max(0, places[rival] - size + 1)] += weight;
    costs[places[rival] + sizes[rival]] -= weight;
    candidates.push(places[rival] + sizes[rival], places[rival] - size);
  }
  for (let row = 1; row < rows; row++) costs[row] += costs[row - 1];
  return candidates.filter((row) => row >= 0 && row + size <= rows).reduce((a, b) => (costs[b] < costs[a] ? b : a));
}
