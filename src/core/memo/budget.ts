/** What a memo has done so far. */
export interface Account {
  readonly replayed: number;
  readonly misses: number;
  readonly wordsMoved: number;
}

/** What each is worth, in the time that the rules take for an instruction. */
function gainOf({ replayed, misses, wordsMoved }: Account): number {
  return 0.6 * replayed - 100 * misses - 0.3 * wordsMoved;
}

/** The share of the plain loop's time that may go to trying the memo again. */
const STAKE = 1 / 32;
/** Enough for a memo to learn a loop, and the most that past gains may be spent on. */
const ENOUGH = 1 << 17;
const MOST = 1 << 21;
/** A stretch begins with a miss. */
const SHORTEST = 256;

/** Decides when the memo pays. It has no say in any result. */
export class Budget {
  private isOpen = false;
  /** The first try also pays for writing and compiling the memo's code. */
  private credit = -ENOUGH;
  private gain = 0;

  /** Whether to use the memo for a stretch of instructions. */
  allows(instructions: number): boolean {
    if (this.isOpen) return instructions >= SHORTEST;
    this.credit += STAKE * instructions;
    this.isOpen = this.credit >= ENOUGH;
    return false;
  }

  update(account: Account): void {
    const gain = gainOf(account);
    this.credit = Math.min(MOST, this.credit + gain - this.gain);
    this.gain = gain;
    this.isOpen = this.credit >= 0;
  }
}
