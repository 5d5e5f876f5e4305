/** Synthetic callers. Each imitates a program's loops; none is measured from one. */

/** A module's name, the host's mean cycles before a call, and its mean run time. */
export type Call = readonly [module: string, gap: number, cycles: number];

export interface Dice {
  chance(probability: number): boolean;
  /** From `low` to `high`, both included. */
  between(low: number, high: number): number;
}

export interface Pattern {
  readonly description: string;
  readonly sizes: Readonly<Record<string, number>>;
  /** The default load time for a unit of size. */
  readonly unitCycles: number;
  readonly clockMHz?: number;
  /** Without end. */
  calls(): Iterable<Call>;
}

function* times(count: number, ...calls: Call[]): Iterable<Call> {
  for (let turn = 0; turn < count; turn++) yield* calls;
}

/** The slot of Sim and others is 6 columns, and their fastest port takes 1 µs a column beside a 300 MHz host. */
function h264(dice: Dice): Pattern {
  function* search(motion: number): Iterable<Call> {
    yield* times(dice.between(3, 4 + 3 * motion), ['sad16', 300, 1500]);
    if (dice.chance(0.25 * motion)) yield* times(4 * dice.between(1, 3), ['sad8', 250, 500]);
    yield ['halfPel', 1500, 4000];
    yield* times(4, ['satd', 300, 900]);
    if (dice.chance(0.7)) yield* times(2, ['quarterPel', 600, 1800], ['satd', 300, 900]);
  }
  function* residual(blocks: number): Iterable<Call> {
    yield* times(blocks, ['dct', 400, 700], ['quant', 200, 600]);
    const coded = dice.between(0, blocks);
    yield* times(coded, ['dequant', 300, 500], ['idct', 200, 700]);
    if (coded > 0) yield ['cavlc', 2500, 1200 * coded];
  }
  function* macroblock(isIntra: boolean, motion: number): Iterable<Call> {
    if (!isIntra) yield* search(motion);
    if (isIntra || dice.chance(0.05 * motion)) {
      yield* times(4, ['intra16', 700, 1200], ['satd', 300, 900]);
      if (dice.chance(0.6)) yield* times(4, ['intra4', 500, 1600], ['satd', 300, 900]);
      else yield ['hadamard', 600, 500];
    } else {
      yield ['compensate', 3000, 2500];
      if (dice.chance(0.5 / motion)) return;
    }
    yield* residual(4);
  }
  return {
    description: 'Synthetic: the macroblock loop of an H.264 encoder, in 15 modules',
    // prettier-ignore
    sizes: {
      sad16: 3, sad8: 2, halfPel: 3, quarterPel: 2, satd: 2, intra4: 2, intra16: 1, compensate: 2,
      dct: 2, hadamard: 1, quant: 1, dequant: 1, idct: 2, cavlc: 3, deblock: 3,
    },
    unitCycles: 1800,
    clockMHz: 300,
    *calls() {
      for (let frame = 0, motion = 2; ; frame++) {
        for (let row = 0; row < 9; row++) {
          for (let column = 0; column < 11; column++) {
            if (dice.chance(0.15)) motion = dice.between(1, 3);
            yield* macroblock(frame % 12 === 0, motion);
          }
          yield* times(11, ['deblock', 1200, 3500]);
        }
      }
    },
  };
}

/** Chen and Chen's sizes and load time. */
function gzip(dice: Dice): Pattern {
  function* deflate(matches: number): Iterable<Call> {
    yield* [
      ['fillWindow', 400, 900],
      ['crc', 60, 700],
    ] satisfies Call[];
    for (let token = dice.between(150, 400); token > 0; token--) {
      yield ['insertString', 60, 20];
      if (dice.chance(0.7)) yield* times(dice.between(1, 3), ['longestMatch', 40, 120]);
      if (!dice.chance(matches)) yield ['tallyLiteral', 50, 15];
      else
        yield* [
          ['tallyMatch', 70, 30],
          ['updateHash', 40, 25 * dice.between(2, 8)],
        ] satisfies Call[];
    }
  }
  function* flush(matches: number): Iterable<Call> {
    for (const symbols of [24, 10, 6]) {
      yield* times(dice.between(symbols / 2, symbols), ['downHeap', 80, 60]);
      yield* [
        ['bitLengths', 150, 400],
        ['makeCodes', 90, 250],
      ] satisfies Call[];
    }
    yield* times(2, ['scanTree', 120, 300]);
    for (let token = dice.between(100, 250); token > 0; token--) {
      if (dice.chance(matches))
        yield* [
          ['sendLength', 50, 30],
          ['sendDistance', 30, 35],
        ] satisfies Call[];
      else yield ['sendLiteral', 45, 20];
      if (dice.chance(0.3)) yield ['flushBits', 25, 15];
    }
  }
  return {
    description: "Synthetic: the matching and coding loops of gzip's deflate, in 15 modules",
    // prettier-ignore
    sizes: {
      fillWindow: 1, crc: 2, insertString: 2, longestMatch: 3, tallyLiteral: 1, tallyMatch: 2, updateHash: 1, downHeap: 3,
      bitLengths: 3, makeCodes: 2, scanTree: 3, sendLiteral: 1, sendLength: 2, sendDistance: 3, flushBits: 1,
    },
    unitCycles: 50,
    *calls() {
      for (;;) {
        const matches = dice.between(15, 70) / 100;
        for (let window = dice.between(1, 3); window > 0; window--) yield* deflate(matches);
        yield* flush(matches);
      }
    },
  };
}

/** Each seed gives other sizes, times and transitions, from nearly certain to nearly even. */
function random(dice: Dice): Pattern {
  const names = Array.from({ length: 12 }, (_, id) => `m${id}`);
  const loyalty = dice.between(30, 95) / 100;
  const states = names.map((name, id) => ({
    call: [name, dice.between(20, 1500), dice.between(20, 800)] as const,
    onward: [(id + 1) % names.length, ...[0, 0, 0].map(() => dice.between(0, names.length - 1))],
    repeats: dice.chance(0.3) ? dice.between(2, 6) : 1,
  }));
  return {
    description: 'Synthetic: a random Markov chain over 12 modules',
    sizes: Object.fromEntries(names.map((name) => [name, dice.between(1, 3)])),
    unitCycles: 500,
    *calls() {
      for (let state = states[0]; ; state = states[state.onward[dice.chance(loyalty) ? 0 : dice.between(1, 3)]]) {
        yield* times(dice.between(1, state.repeats), state.call);
      }
    },
  };
}

/** The values of `generate trace --like`. */
export const PATTERNS: ReadonlyMap<string, (dice: Dice) => Pattern> = new Map(Object.entries({ h264, gzip, random }));
