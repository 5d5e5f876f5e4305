import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, inject } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const GCC = 'riscv64-unknown-elf-gcc';
export const QEMU = 'qemu-riscv32';

/** For `describe.skipIf(lacks(GCC))`: a missing system package skips the tests, but fails them when CI=true. */
export function lacks(...commands) {
  const missing = commands.filter(
    (command) => spawnSync('sh', ['-c', 'PATH=$PATH:/usr/sbin command -v "$0"', command]).status !== 0,
  );
  if (missing.length === 0) return false;
  if (process.env.CI === 'true') throw new Error(`not installed: ${missing.join(', ')}`);
  console.warn(`skipping tests that need ${missing.join(', ')}`);
  return true;
}

/** A folder that is removed after the file's tests. Call it at the top level of a test file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rfusim-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The same for a module that several test files import. It is removed after the whole run. */
export function sharedFolder() {
  return mkdtempSync(join(inject('scratch'), 'shared-'));
}

/** Runs a command to its end; `stdout` and `stderr` are text, and `bytes` is the raw standard output. */
export function spawn(command, args, options = {}) {
  const result = spawnSync(command, args, { input: '', maxBuffer: 1 << 28, ...options });
  if (result.error) throw result.error;
  return { status: result.status, stdout: String(result.stdout), stderr: String(result.stderr), bytes: result.stdout };
}

export function rfusim(args, options = {}) {
  return spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], options);
}
