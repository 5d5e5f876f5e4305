import { GuestError } from '../../input/errors.js';
import { wordsOf } from '../../isa/elf-write.js';
import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { PROCESS_ID } from './identity.js';
import { copyIn, copyOut } from './pointers.js';

const LAST_SIGNAL = 64;
const SET_BYTES = 8;
/** A handler, flags and a mask: RISC-V's `struct sigaction` has no restorer. */
const ACTION_BYTES = 16;
const STACK_DISABLED = 2;
const STACK_DISARMS = 1 << 31;
const LEAST_STACK_BYTES = 2048;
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
    if (newAddress !== 0 && this.isIgnored(signal)) this.pending = this.pending.filter((own) => own !== signal);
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
    if (newAddress !== 0) {
      const stack = copyIn(this.memory, newAddress, old.length);
      const mode = stack.readInt32LE(4) & ~STACK_DISARMS;
      if (mode > STACK_DISABLED) fail(Errno.EINVAL);
      if (mode !== STACK_DISABLED && stack.readUInt32LE(8) < LEAST_STACK_BYTES) fail(Errno.ENOMEM);
      this.stack = stack;
    }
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

  /** `tkill` and `tgkill`, which name no group of processes. */
  sendToThread(ids: readonly number[], signal: number): number {
    if (ids.some((id) => id <= 0)) fail(Errno.EINVAL);
    return this.send(
      ids.every((id) => id === PROCESS_ID),
      signal,
    );
  }

  private handlerOf(signal: number): number {
    return this.actions.get(signal)?.readUInt32LE() ?? DEFAULT_HANDLER;
  }

  private isIgnored(signal: number): boolean {
    const handler = this.handlerOf(signal);
    return handler === IGNORE_HANDLER || (handler === DEFAULT_HANDLER && (bitOf(signal) & IGNORED_BY_DEFAULT) !== 0n);
  }

  private deliver(signal: number): void {
    if (this.blocked & bitOf(signal)) {
      this.pending = [...new Set([...this.pending, signal])];
      return;
    }
    if (this.isIgnored(signal)) return;
    if (this.handlerOf(signal) === DEFAULT_HANDLER) throw new GuestError(`the program aborted (signal ${signal})`);
    throw new GuestError(`the program raised signal ${signal}, and signal handlers are unsupported`);
  }
}

function bitOf(signal: number): bigint {
  return 1n << BigInt(signal - 1);
}
