/** In the time that the rules take for an instruction: what a miss costs, and what a replayed instruction saves. */
const MISS_COST = 120;
const SAVING = 0.7;
/** The share of the plain loop's time that may go to trying the memo again. */
const STAKE = 1 / 16;
/** Enough for a memo to learn a loop, and the most that past gains may be spent on. */
const ENOUGH = 1 << 16;
const MOST = 1 << 21;
/** A stretch begins with a miss. */
const SHORTEST = 256;

/** Decides when the memo pays. It has no say in any result. */
export class Budget {
  private isOpen = false;
  private credit = 0;

  /** Whether to use the memo for a stretch of instructions. */
  allows(instructions: number): boolean {
    if (this.isOpen) return instructions >= SHORTEST;
    this.credit += STAKE * instructions;
    this.isOpen = this.credit >= ENOUGH;
    return false;
  }

  spend(replayed: number, misses: number): void {
    this.credit = Math.min(MOST, this.credit + SAVING * replayed - MISS_COST * misses);
    this.isOpen = this.credit >= 0;
  }
}
