import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../input/package.js';
import { runStep } from './driver.js';
import type { Target, Toolchain } from './toolchain.js';

const FOLDER = packagePath('src/toolchain/runtime');
const SOURCES = ['start.S', 'process.c', 'files.c', 'clock.c', 'streams.c'];

export const LINKER_SCRIPT = join(FOLDER, 'program.ld');

/** picolibc's headers declare `clock_gettime` and its clocks only for a system that claims them. */
export const RUNTIME_FEATURES = ['TIMERS', 'MONOTONIC_CLOCK', 'CPUTIME'].map((name) => `-D_POSIX_${name}=200809L`);

/** Compiling the runtime takes longer than compiling most programs, so a process does it once for each target. */
const compiled = new Map<string, Buffer>();

/** Puts the runtime into `scratch` as one object and returns its path. Of the user's flags it sees only `target`. */
export function runtimeObject(toolchain: Toolchain, target: Target, scratch: string): string {
  const path = join(scratch, 'runtime.o');
  const key = [toolchain.command, target.march, target.mabi].join(' ');
  const known = compiled.get(key);
  if (known) {
    writeFileSync(path, known);
    return path;
  }
  const flags = ['-O2', '-std=gnu11', '-ffunction-sections', '-fdata-sections', ...RUNTIME_FEATURES];
  // The empty script keeps picolibc's own, which lays out a microcontroller's flash, away from this partial link.
  const partialLink = ['-r', '-nostdlib', '-T', '/dev/null', '-Wl,--no-gc-sections'];
  const sources = SOURCES.map((name) => join(FOLDER, name));
  const linkFlags = toolchain.linkFlags(target, partialLink, scratch);
  runStep(
    toolchain.command,
    [...toolchain.flags, ...flags, ...partialLink, ...sources, ...linkFlags, '-o', path],
    'cannot compile the runtime, which is written for picolibc 1.8',
    'capture',
  );
  compiled.set(key, readFileSync(path));
  return path;
}
