/** Pan, Mitra and Wong's inter-frame regularity graph: the transitions in the difference of two frames. */
import { onesIn } from '../bits.js';
import { frameAt } from '../frames.js';

/** The graph is complete, so its cost is the square of the frames. A file that would pass these is taken in groups. */
const MAX_GROUP_FRAMES = 5200;
const MAX_WORD_PAIRS = 1.4e9;

/** The first frame and the end of each group, whose frames are ordered among themselves. */
export function groupsOf(frames: number, frameBytes: number): [first: number, end: number][] {
  const largest = Math.min(MAX_GROUP_FRAMES, Math.ceil((4 * MAX_WORD_PAIRS) / (frames * frameBytes)));
  const groups = Math.ceil(frames / largest) || 0;
  const edge = (group: number): number => Math.floor((group * frames) / groups);
  return Array.from({ length: groups }, (_, group) => [edge(group), edge(group + 1)]);
}

/** Frames as their transitions, with each different one kept once. */
export class Transitions {
  readonly count: number;
  /** By frame. */
  private readonly kinds: Int32Array;
  private readonly words: Int32Array;
  private readonly frameWords: number;
  private readonly kindCount: number;

  constructor(frames: Uint8Array, frameBytes: number) {
    this.count = frames.length / frameBytes;
    this.frameWords = Math.ceil(frameBytes / 4);
    this.words = new Int32Array(this.count * this.frameWords);
    const bytes = new Uint8Array(this.words.buffer);
    const seen = new Map<string, number>();
    this.kinds = new Int32Array(this.count).map((_, index) => {
      const frame = frameAt(frames, index, frameBytes);
      const key = Buffer.from(frame).toString('latin1');
      const kind = seen.get(key) ?? seen.size;
      seen.set(key, kind);
      for (let i = 0, before = 0; i < frameBytes; before = frame[i++])
        bytes[4 * kind * this.frameWords + i] = frame[i] ^ (frame[i] >> 1) ^ (before << 7);
      return kind;
    });
    this.kindCount = seen.size;
  }

  /** In a frame by itself, and so in its difference from zeros. */
  of(frame: number): number {
    const start = this.kinds[frame] * this.frameWords;
    return this.words.subarray(start, start + this.frameWords).reduce((sum, word) => sum + onesIn(word), 0);
  }

  between(frame: number, other: Transitions, otherFrame: number): number {
    return this.betweenKinds(this.kinds[frame], other, other.kinds[otherFrame]);
  }

  /** The weights of the edges from each frame of `other` to each of these. */
  from(other: Transitions): Weights {
    const [rows, columns] = [this.kindCount, other.kindCount];
    const table = new Uint16Array(rows * columns);
    for (let row = 0; row < rows; row++) {
      for (let column = other === this ? row + 1 : 0; column < columns; column++) {
        const weight = (table[row * columns + column] = this.betweenKinds(row, other, column));
        if (other === this) table[column * columns + row] = weight;
      }
    }
    const [to, from] = [this.kinds, other.kinds];
    return (source, target) => table[to[target] * columns + from[source]];
  }

  private betweenKinds(kind: number, { words: others }: Transitions, otherKind: number): number {
    const { words, frameWords } = this;
    let sum = 0;
    for (let a = kind * frameWords, b = otherKind * frameWords, end = a + frameWords; a < end; a++, b++)
      sum += onesIn(words[a] ^ others[b]);
    return sum;
  }
}

export type Weights = (source: number, target: number) => number;
