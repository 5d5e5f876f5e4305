import { GuestError } from '../../input/errors.js';
import { wordsOf } from '../../isa/elf-write.js';
import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { copyIn, copyOut } from './pointers.js';

const LAST_SIGNAL = 64;
const SET_BYTES = 8;
/** A handler, flags and a mask: RISC-V's `struct sigaction` has no restorer. */
const ACTION_BYTES = 16;
const STACK_DISABLED = 2;
const [DEFAULT_HANDLER, IGNORE_HANDLER] = [0, 1];
/** SIGKILL and SIGSTOP. */
const UNSTOPPABLE = bitOf(9) | bitOf(19);
/** SIGCHLD, SIGCONT, SIGURG and SIGWINCH. */
const IGNORED_BY_DEFAULT = bitOf(17) | bitOf(18) | bitOf(23) | bitOf(28);
const enum How {
  Block,
  Unblock,
  Set,
}

/** Actions and the mask are kept, since libraries set them as they start. A signal that is due ends the run. */
export class Signals {
  private readonly actions = new Map<number, Buffer>();
  /** A `stack_t`: an address, flags and a size. */
  private stack = wordsOf([0, STACK_DISABLED, 0]);
  private blocked = 0n;
  private pending: number[] = [];

  constructor(private readonly memory: Memory) {}

  sigaction(signal: number, newAddress: number, oldAddress: number, setBytes: number): number {
    if (setBytes !== SET_BYTES || signal < 1 || signal > LAST_SIGNAL) fail(Errno.EINVAL);
    if (newAddress !== 0 && bitOf(signal) & UNSTOPPABLE) fail(Errno.EINVAL);
    const old = this.actions.get(signal) ?? Buffer.alloc(ACTION_BYTES);
    if (newAddress !== 0) this.actions.set(signal, copyIn(this.memory, newAddress, ACTION_BYTES));
    if (oldAddress !== 0) copyOut(this.memory, oldAddress, old);
    return 0;
  }

  sigprocmask(how: How, newAddress: number, oldAddress: number, setBytes: number): number {
    if (setBytes !== SET_BYTES) fail(Errno.EINVAL);
    const old = this.blocked;
    if (newAddress !== 0) {
      const set = copyIn(this.memory, newAddress, SET_BYTES).readBigUInt64LE() & ~UNSTOPPABLE;
      this.blocked = [old | set, old & ~set, set][how] ?? fail(Errno.EINVAL);
    }
    if (oldAddress !== 0) copyOut(this.memory, oldAddress, new Uint8Array(BigUint64Array.of(old).buffer));
    for (const signal of this.pending.splice(0)) this.deliver(signal);
    return 0;
  }

  sigaltstack(newAddress: number, oldAddress: number): number {
    const old = this.stack;
    if (newAddress !== 0) this.stack = copyIn(this.memory, newAddress, old.length);
    if (oldAddress !== 0) copyOut(this.memory, oldAddress, old);
    return 0;
  }

  /** Signal 0 only asks whether the target exists. */
  send(toItself: boolean, signal: number): number {
    if (!toItself) fail(Errno.ESRCH);
    if (signal < 0 || signal > LAST_SIGNAL) fail(Errno.EINVAL);
    if (signal !== 0) this.deliver(signal);
    return 0;
  }

  private deliver(signal: number): void {
    if (this.blocked & bitOf(signal)) {
      this.pending = [...new Set([...this.pending, signal])];
      return;
    }
    const handler = this.actions.get(signal)?.readUInt32LE() ?? DEFAULT_HANDLER;
    if (handler === DEFAULT_HANDLER && bitOf(signal) & IGNORED_BY_DEFAULT) return;
    if (handler === DEFAULT_HANDLER) throw new GuestError(`the program aborted (signal ${signal})`);
    if (handler !== IGNORE_HANDLER)
      throw new GuestError(`the program raised signal ${signal}, and signal handlers are unsupported`);
  }
}

function bitOf(signal: number): bigint {
  return 1n << BigInt(signal - 1);
}
