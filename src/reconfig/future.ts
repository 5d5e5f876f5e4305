import { InputError } from '../input/errors.js';

const FIRST_CALLS = 1 << 12;
const MAX_CALLS = 2 ** 30;

/** All the calls to come, in order, for the policies that may know them. It takes six bytes a call. */
export class Future {
  length = 0;
  private modules = new Uint16Array(FIRST_CALLS);
  /** By call, the next one to the same module, or `length`. */
  private next: Int32Array | undefined;
  private readonly first: Int32Array;

  constructor(modules: number) {
    this.first = new Int32Array(modules);
  }

  add(module: number): void {
    if (this.length === this.modules.length) {
      if (this.length === MAX_CALLS) {
        throw new InputError(`a clairvoyant policy can look ${MAX_CALLS} calls ahead at most; time a part of the run`);
      }
      const { modules } = this;
      (this.modules = new Uint16Array(2 * modules.length)).set(modules);
    }
    this.modules[this.length++] = module;
  }

  /** The index of a module's next call, or `length` if there is none. `lastCall` is as `Usage` has it. */
  nextCall(module: number, lastCall: number): number {
    const next = this.next ?? this.link();
    return lastCall === 0 ? this.first[module] : next[lastCall - 1];
  }

  private link(): Int32Array {
    const { modules, first, length } = this;
    const next = (this.next = new Int32Array(length));
    first.fill(length);
    for (let call = length - 1; call >= 0; call--) {
      next[call] = first[modules[call]];
      first[modules[call]] = call;
    }
    return next;
  }
}

/** For a policy that has said that it is clairvoyant. */
export function foreseen(future: Future | undefined): Future {
  if (future === undefined) throw new Error('a clairvoyant policy was not given the calls');
  return future;
}
