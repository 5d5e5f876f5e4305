import { Link } from './retired.js';

/** The calls that are open in a stream of retired instructions. `shape` is an instruction's `Slot.Shape`. */
export class CallStack {
  /** The slot to which each returns. */
  private readonly returns: number[] = [];

  get depth(): number {
    return this.returns.length;
  }

  /** What looks like a return but ends no open call is a jump table's jump, or a longjmp. */
  leave(shape: number, target: number): void {
    const { returns } = this;
    const frame = (shape >> 24) & Link.Pop ? returns.lastIndexOf(target) : -1;
    while (frame >= 0 && returns.length > frame) returns.pop();
  }

  /** Gives whether the instruction is a call. */
  enter(shape: number, slot: number): boolean {
    if (((shape >> 24) & Link.Push) === 0) return false;
    this.returns.push(slot + ((shape >> 8) & 255));
    return true;
  }
}
