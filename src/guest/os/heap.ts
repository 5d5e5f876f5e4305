import { type Memory, Page, pageCeiling, Permission } from '../memory.js';

/** A break any higher would read as an error number. */
const HIGHEST_BREAK = 2 ** 32 - Page.Bytes;

/** The program break. */
export class Heap {
  private end: number;

  constructor(
    private readonly memory: Memory,
    private readonly start: number,
  ) {
    this.end = start;
  }

  /** Moves the break and gives it. As in Linux, a request that cannot be met just gives the old one. */
  brk(wanted: number): number {
    if (wanted < this.start || wanted > HIGHEST_BREAK) return this.end;
    const [oldTop, newTop] = [pageCeiling(this.end), pageCeiling(wanted)];
    if (wanted > this.end) {
      if (!this.memory.isFree(oldTop, newTop - oldTop)) return this.end;
      this.memory.map(this.end, wanted - this.end, Permission.ReadWrite);
    } else {
      this.memory.unmap(newTop, oldTop - newTop);
      // An allocator's calloc trusts new heap to be zero, even in the page that stays mapped.
      this.memory.write(wanted, new Uint8Array(Math.min(this.end, newTop) - wanted));
    }
    return (this.end = wanted);
  }
}
