import { createHash, type Hash } from 'node:crypto';
import { GuestError } from '../../input/errors.js';
import type { Memory } from '../memory.js';
import { Call, MISSING_CALL_NAMES } from './call-numbers.js';
import { Descriptors } from './descriptors.js';
import { CallFailure, Errno } from './errno.js';
import { type Handle, inputHandle, NULL_HANDLE, outputHandle } from './handles.js';
import { Heap } from './heap.js';
import type { Host } from './host.js';
import type { GuestOutput } from './output.js';
import { Overlay } from './overlay.js';
import { PathCalls } from './path-calls.js';
import { vectorAt } from './pointers.js';
import { clockGettime, gettimeofday } from './time.js';

export type { GuestOutput };

export interface LinuxOptions {
  host: Host;
  memory: Memory;
  /** Where the heap starts. */
  programBreak: number;
  /** The guest's time since it began; called once for each reading of a clock. */
  nanoseconds: () => number;
  /** The bound on the files that the guest writes, which are held in memory. */
  outputMiB: number;
  stdout?: (bytes: Uint8Array) => void;
  stderr?: (bytes: Uint8Array) => void;
}

const PROCESS_ID = 1000;
const LAST_SIGNAL = 64;
const REBUILD = 'build with `rfusim cc`, whose C library needs no such call';

/** The operating system of one execution: RV32 Linux's user-mode calls, with nothing in them that varies. */
export class Linux {
  /** Set, from 0 to 255, once the guest has exited. */
  exitCode: number | undefined;

  private readonly stdoutHash = createHash('sha256');
  private readonly stderrHash = createHash('sha256');
  private readonly heap: Heap;
  private readonly overlay: Overlay;
  private readonly descriptors: Descriptors;
  private readonly paths: PathCalls;

  constructor(private readonly options: LinuxOptions) {
    const { host, memory } = options;
    const stdin = inputHandle(host.stdin);
    const stdout = hashedOutput(this.stdoutHash, options.stdout);
    const stderr = hashedOutput(this.stderrHash, options.stderr);
    const devices = new Map([
      ['/dev/null', NULL_HANDLE],
      ['/dev/stdin', stdin],
      ['/dev/stdout', stdout],
      ['/dev/stderr', stderr],
    ]);
    this.heap = new Heap(memory, options.programBreak >>> 0);
    this.overlay = new Overlay(host.disk, options.outputMiB);
    this.descriptors = new Descriptors(memory, [stdin, stdout, stderr]);
    this.paths = new PathCalls(memory, this.overlay, this.descriptors, devices);
  }

  /** Serves one `ecall`, given the registers: the number is in a7, the arguments are from a0 on, the result goes to a0. */
  call(x: Int32Array): void {
    try {
      x[10] = this.dispatch(x[17], x[10], x[11], x[12], x[13], x[14]);
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      x[10] = -error.errno;
    }
  }

  /** Ends the execution. One that was stopped before it exited has the exit code 0. */
  finish(): GuestOutput {
    this.options.host.descriptors.close();
    return {
      exitCode: this.exitCode ?? 0,
      stdoutSha256: this.stdoutHash.copy().digest('hex'),
      stderrSha256: this.stderrHash.copy().digest('hex'),
      files: this.overlay.writtenFiles(),
    };
  }

  private dispatch(call: number, a0: number, a1: number, a2: number, a3: number, a4: number): number {
    const { memory, nanoseconds } = this.options;
    switch (call) {
      case Call.Read:
        return this.descriptors.read(a0, [{ address: a1, length: a2 >>> 0 }]);
      case Call.Write:
        return this.descriptors.write(a0, [{ address: a1, length: a2 >>> 0 }]);
      case Call.Readv:
        return this.descriptors.read(a0, vectorAt(memory, a1, a2));
      case Call.Writev:
        return this.descriptors.write(a0, vectorAt(memory, a1, a2));
      case Call.Llseek:
        return this.descriptors.llseek(a0, a1, a2, a3, a4);
      case Call.Ioctl:
        return this.descriptors.ioctl(a0);
      case Call.Close:
        return this.descriptors.close(a0);
      case Call.Openat:
        return this.paths.openat(a0, a1, a2);
      case Call.Unlinkat:
        return this.paths.unlinkat(a0, a1, a2);
      case Call.Renameat2:
        return this.paths.renameat2(a0, a1, a2, a3, a4);
      case Call.Faccessat:
        return this.paths.faccessat(a0, a1, a2);
      case Call.Statx:
        return this.paths.statx(a0, a1, a2, a4);
      case Call.Brk:
        return this.heap.brk(a0 >>> 0);
      case Call.ClockGettime64:
        return clockGettime(memory, nanoseconds, a0, a1);
      case Call.Gettimeofday:
        return gettimeofday(memory, nanoseconds, a0, a1);
      case Call.Getpid:
      case Call.Gettid:
        return PROCESS_ID;
      case Call.Kill:
        return sendSignal(a0 === PROCESS_ID || a0 === 0, a1);
      case Call.Tkill:
        return sendSignal(a0 === PROCESS_ID, a1);
      case Call.Tgkill:
        return sendSignal(a0 === PROCESS_ID && a1 === PROCESS_ID, a2);
      case Call.RiscvFlushIcache:
        // The interpreter owns the decoded code, and drops it itself.
        return 0;
      case Call.Exit:
      case Call.ExitGroup:
        this.exitCode = a0 & 255;
        return a0;
      default: {
        const name = MISSING_CALL_NAMES[call];
        throw new GuestError(`unsupported system call ${call >>> 0}${name ? ` (${name})` : ''}; ${REBUILD}`);
      }
    }
  }
}

function hashedOutput(hash: Hash, sink: ((bytes: Uint8Array) => void) | undefined): Handle {
  return outputHandle((bytes) => {
    hash.update(bytes);
    sink?.(bytes);
  });
}

/** A guest can install no handler, so any signal ends it. Signal 0 only asks whether the target exists. */
function sendSignal(toItself: boolean, signal: number): number {
  if (!toItself) return -Errno.ESRCH;
  if (signal < 0 || signal > LAST_SIGNAL) return -Errno.EINVAL;
  if (signal === 0) return 0;
  throw new GuestError(`the program aborted (signal ${signal})`);
}
