import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { Guest } from '#src/guest/guest.js';
import { Host } from '#src/guest/os/host.js';
import { Program } from '#src/guest/program.js';
import { readElf } from '#src/isa/elf-read.js';
import { Slot } from '#src/isa/retired.js';

/**
 * Runs an ELF in this process; a fault is thrown. `options` are those of `Guest`, with `dir` (by default the ELF's
 * folder), `stdin` (text or bytes), `encoding` (of the output), `prepare`, which is handed the guest, and `consume`,
 * which is handed each batch.
 */
export function execute(elfPath, args = [], options = {}) {
  const {
    dir = dirname(elfPath),
    stdin = '',
    encoding = 'utf8',
    consume = () => {},
    prepare,
    ...guestOptions
  } = options;
  const [stdout, stderr] = [[], []];
  const host = new Host({ dir, stdin: Buffer.from(stdin) });
  try {
    const guest = new Guest({
      program: new Program(readElf(readFileSync(elfPath), elfPath)),
      argv: [elfPath, ...args.map(String)],
      host,
      memoryMiB: 256,
      outputMiB: 64,
      // A wrong program must fail its test, and no timeout interrupts a synchronous loop.
      maxInstructions: 2e9,
      stdout: (bytes) => stdout.push(Buffer.from(bytes)),
      stderr: (bytes) => stderr.push(Buffer.from(bytes)),
      ...guestOptions,
    });
    prepare?.(guest);
    const { exitCode } = guest.run(consume);
    const text = (chunks) => Buffer.concat(chunks).toString(encoding);
    return { stdout: text(stdout), stderr: text(stderr), exitCode, instructions: guest.instructions };
  } finally {
    host.close();
  }
}

/** The same, with those of the instructions that it reaches translated from the start, if `keeps` takes their slots. */
export function executeTranslated(elfPath, args = [], { keeps = () => true, ...options } = {}) {
  let first;
  try {
    execute(elfPath, args, { ...options, consume: undefined, prepare: (guest) => (first = guest) });
  } catch {
    // The second run must fault too.
  }
  const prepare = ({ code, hart }) => {
    const reached = [];
    for (let slot = 0; slot < code.words.length; slot += Slot.Words)
      if (first.code.words[slot + Slot.Shape] !== 0 && keeps(slot)) reached.push(slot);
    for (const slot of reached) if (code.decode(slot)) hart.learn(slot);
    hart.translate(reached);
  };
  return execute(elfPath, args, { ...options, prepare });
}

/** The same under QEMU, with `dir`, `stdin` and `encoding`. Death by a signal gives 128 plus its number. */
export function qemu(elfPath, args = [], options = {}) {
  const { dir = dirname(elfPath), stdin = '', encoding = 'utf8' } = options;
  const result = spawnSync('qemu-riscv32', [elfPath, ...args.map(String)], {
    cwd: dir,
    input: stdin,
    maxBuffer: 1 << 28,
    timeout: 60_000,
  });
  // A program may exit without reading its input.
  if (result.error && result.error.code !== 'EPIPE') throw result.error;
  return {
    stdout: result.stdout.toString(encoding),
    stderr: result.stderr.toString(encoding),
    exitCode: result.status ?? 128 + constants.signals[result.signal],
  };
}
