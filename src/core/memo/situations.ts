import type { State } from '../state.js';
import { type Memoizable, Restoring, Saving } from './snapshot.js';

const TEXT_WORDS = 1 << 22;
/** Map keys of 30 bits are not boxed. */
const HASH_MASK = 2 ** 30 - 1;

/** The words that come before a snapshot. */
const enum Head {
  Root,
  Length,
  Slot,
  Words,
}

/** The situations that a pipeline has been in: a state, and the slot of the next instruction. Each has a *root* on the tape. */
export class Situations {
  /** Those that have been saved or restored, for the budget. */
  wordsMoved = 0;
  private readonly text = new Int32Array(TEXT_WORDS);
  private readonly byHash = new Map<number, number>();
  private readonly saving: Saving;
  private readonly restoring: Restoring;
  private used = 0;

  constructor(
    state: State,
    private readonly pipeline: Memoizable,
    private readonly newRoot: (situation: number) => number,
  ) {
    [this.saving, this.restoring] = [new Saving(state, this.text), new Restoring(state, this.text)];
  }

  /** The root of the present situation, or undefined if there is no room to note it. */
  rootOf(slot: number, base: number): number | undefined {
    const { text, saving, used: first } = this;
    saving.at = first + Head.Words;
    this.pipeline.transcribe(saving, (saving.base = base));
    const end = saving.at;
    this.wordsMoved += end - first;
    if (end > TEXT_WORDS) return undefined;
    text[first + Head.Length] = end - first;
    text[first + Head.Slot] = slot;
    let hash = 0;
    for (let i = first + Head.Length; i < end; i++) hash = Math.imul((hash >>> 15) ^ hash ^ text[i], 0x2c1b3c6d);
    for (hash >>>= 2; ; hash = (hash + 1) & HASH_MASK) {
      const other = this.byHash.get(hash);
      if (other === undefined) break;
      let i = Head.Length;
      while (first + i < end && text[first + i] === text[other + i]) i++;
      if (first + i === end) return text[other + Head.Root];
    }
    this.byHash.set(hash, first);
    this.used = end;
    return (text[first + Head.Root] = this.newRoot(first));
  }

  restore(situation: number, base: number): void {
    const { restoring } = this;
    restoring.at = situation + Head.Words;
    this.pipeline.transcribe(restoring, (restoring.base = base));
    this.wordsMoved += restoring.at - situation;
  }

  clear(): void {
    this.byHash.clear();
    this.used = 0;
  }
}
