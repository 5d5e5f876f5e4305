import { createHash, type Hash } from 'node:crypto';
import { GuestError } from '../../input/errors.js';
import type { Memory } from '../memory.js';
import { Call, MISSING_CALL_NAMES } from './call-numbers.js';
import { Descriptors } from './descriptors.js';
import { entropyHandle, entropySource, getrandom } from './entropy.js';
import { CallFailure, Errno } from './errno.js';
import { futex } from './futex.js';
import { type Handle, inputHandle, NULL_HANDLE, outputHandle } from './handles.js';
import { Heap } from './heap.js';
import type { Host } from './host.js';
import { PARENT_ID, prlimit, PROCESS_ID, schedGetaffinity, uname, USER_ID } from './identity.js';
import { type Layout, Mappings } from './mappings.js';
import { Newlib } from './newlib.js';
import type { GuestOutput } from './output.js';
import { Overlay } from './overlay.js';
import { PathCalls } from './path-calls.js';
import { longOf, vectorAt } from './pointers.js';
import { type Board, Semihosting } from './semihosting.js';
import { Signals } from './signals.js';
import { clockGetres, clockGettime, clockOf, type Clocks, getrusage, gettimeofday, sleepOf, times } from './time.js';

interface LinuxOptions extends Layout {
  host: Host;
  memory: Memory;
  isNewlib?: boolean;
  /** For a program that makes semihosting calls. */
  board?: Board;
  /** The guest's time since it began; called once for each reading of a clock. */
  nanoseconds: () => number;
  /** The bound on the files that the guest writes, which are held in memory. */
  outputMiB: number;
  stdout?: (bytes: Uint8Array) => void;
  stderr?: (bytes: Uint8Array) => void;
}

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
  private readonly mappings: Mappings;
  private readonly signals: Signals;
  private readonly newlib: Newlib;
  private readonly semihosting: Semihosting | undefined;
  private readonly entropy = entropySource();
  private umask = 0o022;
  private sleptNanoseconds = 0;

  constructor(private readonly options: LinuxOptions) {
    const { host, memory, board } = options;
    const stdin = inputHandle(host.stdin);
    const stdout = hashedOutput(this.stdoutHash, options.stdout);
    const stderr = hashedOutput(this.stderrHash, options.stderr);
    const devices = new Map([
      ['/dev/null', NULL_HANDLE],
      ['/dev/urandom', entropyHandle(this.entropy)],
      ['/dev/stdin', stdin],
      ['/dev/stdout', stdout],
      ['/dev/stderr', stderr],
    ]);
    this.heap = new Heap(memory, options.programBreak >>> 0);
    this.overlay = new Overlay(host.disk, options.outputMiB);
    this.descriptors = new Descriptors(memory, [stdin, stdout, stderr]);
    this.paths = new PathCalls(memory, this.overlay, this.descriptors, devices);
    this.mappings = new Mappings(memory, this.descriptors, options);
    this.signals = new Signals(memory);
    const parts = { memory, descriptors: this.descriptors, paths: this.paths, nanoseconds: this.nanoseconds };
    this.newlib = new Newlib(parts, options.isNewlib ?? false);
    this.semihosting = board && new Semihosting({ ...parts, streams: [stdin, stdout, stderr], exit: this.exit }, board);
  }

  /** Serves one `ecall`, given the registers: the number is in a7, the arguments are from a0 on, the result goes to a0. */
  call(x: Int32Array): void {
    const [call, a0, a1, a2, a3] = [x[17], x[10], x[11], x[12], x[13]];
    try {
      x[10] =
        this.newlib.dispatch(call, a0, a1, a2, a3) ??
        this.fileCall(call, x) ??
        this.memoryCall(call, x) ??
        this.processCall(call, a0, a1, a2, a3) ??
        unsupported(call);
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      x[10] = -this.newlib.errnoOf(error.errno);
    }
  }

  /** Serves one semihosting call: the operation is in a0, its parameter in a1, and the result goes to a0. */
  semihost(x: Int32Array): void {
    if (!this.semihosting) throw new Error('a semihosting call from a program that holds none');
    x[10] = this.semihosting.call(x[10], x[11]);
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

  private readonly nanoseconds = (): number => this.options.nanoseconds() + this.sleptNanoseconds;

  private readonly exit = (status: number): void => {
    this.exitCode = status & 255;
  };

  /** Each of these gives undefined for a call that is not its own. */
  private fileCall(call: Call, x: Int32Array): number | undefined {
    const [a0, a1, a2, a3, a4, a5] = [x[10], x[11], x[12], x[13], x[14], x[15]];
    const { descriptors, paths } = this;
    const { memory } = this.options;
    const span = { address: a1, length: a2 >>> 0 };
    // prettier-ignore
    switch (call) {
      case Call.Read: return descriptors.read(a0, [span]);
      case Call.Write: return descriptors.write(a0, [span]);
      case Call.Readv: return descriptors.read(a0, vectorAt(memory, a1, a2));
      case Call.Writev: return descriptors.write(a0, vectorAt(memory, a1, a2));
      case Call.Pread64: return descriptors.transferAt('read', a0, [span], longOf(a3, a4));
      case Call.Pwrite64: return descriptors.transferAt('write', a0, [span], longOf(a3, a4));
      case Call.Preadv: return descriptors.transferAt('read', a0, vectorAt(memory, a1, a2), longOf(a3, a4));
      case Call.Pwritev: return descriptors.transferAt('write', a0, vectorAt(memory, a1, a2), longOf(a3, a4));
      case Call.Llseek: return descriptors.llseek(a0, a1, a2, a3, a4);
      case Call.Ioctl: return descriptors.ioctl(a0, a1, a2);
      case Call.Fcntl64: return descriptors.fcntl(a0, a1, a2);
      case Call.Dup: return descriptors.dup(a0);
      case Call.Dup3: return descriptors.dup3(a0, a1, a2);
      case Call.Ftruncate64: return descriptors.truncate(a0, longOf(a1, a2));
      case Call.Fsync: case Call.Fdatasync: return descriptors.sync(a0);
      case Call.Fadvise64: return descriptors.advise(a0, a5);
      case Call.Close: return descriptors.close(a0);
      case Call.Openat: return paths.openat(a0, a1, a2);
      case Call.Unlinkat: return paths.unlinkat(a0, a1, a2);
      case Call.Mkdirat: return paths.mkdirat(a0, a1);
      case Call.Renameat2: return paths.renameat2(a0, a1, a2, a3, a4);
      case Call.Faccessat: return paths.faccessat(a0, a1, a2);
      case Call.Faccessat2: return paths.faccessat(a0, a1, a2, a3);
      case Call.Readlinkat: return paths.readlinkat(a0, a1, a2, a3);
      case Call.Statx: return paths.statx(a0, a1, a2, a4);
      case Call.Getcwd: return paths.getcwd(a0, a1);
      default: return undefined;
    }
  }

  private memoryCall(call: Call, x: Int32Array): number | undefined {
    const { mappings } = this;
    const [address, length, a2, a3, a4, a5] = [x[10] >>> 0, x[11] >>> 0, x[12], x[13], x[14], x[15]];
    // prettier-ignore
    switch (call) {
      case Call.Brk: return this.heap.brk(address);
      case Call.Mmap2: return mappings.mmap(address, length, a2, a3, a4, a5 >>> 0);
      case Call.Munmap: return mappings.munmap(address, length);
      case Call.Mremap: return mappings.mremap(address, length, a2 >>> 0, a3, a4 >>> 0);
      case Call.Mprotect: return mappings.mprotect(address, length, a2);
      case Call.Msync: return mappings.msync(address, length, a2);
      case Call.Madvise: return mappings.madvise(address, length, a2);
      // The interpreter owns the decoded code, and drops it itself.
      case Call.RiscvFlushIcache: return 0;
      default: return undefined;
    }
  }

  private processCall(call: Call, a0: number, a1: number, a2: number, a3: number): number | undefined {
    const { signals } = this;
    const { memory, nanoseconds } = this.options;
    const clocks: Clocks = { wall: this.nanoseconds, processor: nanoseconds };
    // prettier-ignore
    switch (call) {
      case Call.ClockGettime64: return clockGettime(memory, clockOf(clocks, a0), a1);
      case Call.ClockGetres64: return clockGetres(memory, clocks, a0, a1);
      case Call.Gettimeofday: return gettimeofday(memory, clocks.wall, a0, a1);
      case Call.Times: return times(memory, clocks.processor(), this.sleptNanoseconds, a0);
      case Call.Getrusage: return getrusage(memory, clocks.processor, a0, a1);
      case Call.ClockNanosleep64:
        this.sleptNanoseconds += sleepOf(memory, clockOf(clocks, a0), a1, a2);
        return 0;
      case Call.Getpid: case Call.Gettid: case Call.SetTidAddress: return PROCESS_ID;
      case Call.Getppid: return PARENT_ID;
      case Call.Getuid: case Call.Geteuid: case Call.Getgid: case Call.Getegid: return USER_ID;
      case Call.Uname: return uname(memory, a0);
      case Call.Prlimit64: return prlimit(memory, a1, a2, a3);
      case Call.SchedGetaffinity: return schedGetaffinity(memory, a1, a2);
      case Call.Getrandom: return getrandom(memory, this.entropy, a0, a1 >>> 0, a2);
      case Call.Futex64: return futex(memory, a0, a1, a2, a3);
      case Call.SchedYield: return 0;
      case Call.Umask: {
        const old = this.umask;
        this.umask = a0 & 0o777;
        return old;
      }
      // C libraries try these, and do without.
      case Call.SetRobustList: case Call.Rseq: case Call.RiscvHwprobe: case Call.ProcessVmReadv: return -Errno.ENOSYS;
      case Call.RtSigaction: return signals.sigaction(a0, a1, a2, a3);
      case Call.RtSigprocmask: return signals.sigprocmask(a0, a1, a2, a3);
      case Call.Sigaltstack: return signals.sigaltstack(a0, a1);
      case Call.Kill: return signals.send(a0 === PROCESS_ID || a0 === 0, a1);
      case Call.Tkill: return signals.sendToThread([a0], a1);
      case Call.Tgkill: return signals.sendToThread([a0, a1], a2);
      case Call.Exit: case Call.ExitGroup:
        this.exit(a0);
        return a0;
      default: return undefined;
    }
  }
}

function unsupported(call: number): never {
  const name = MISSING_CALL_NAMES[call];
  throw new GuestError(`unsupported system call ${call >>> 0}${name ? ` (${name})` : ''}; ${REBUILD}`);
}

function hashedOutput(hash: Hash, sink: ((bytes: Uint8Array) => void) | undefined): Handle {
  return outputHandle((bytes) => {
    hash.update(bytes);
    sink?.(bytes);
  });
}
