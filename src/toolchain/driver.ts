/** Running a compiler's driver, GCC's or clang's. */
import { spawnSync, type SpawnSyncReturns, type StdioOptions } from 'node:child_process';
import { causeOf, InputError } from '../input/errors.js';

/** Whether the compiler's messages go to our standard error, or are kept and its first error reported. */
export type Diagnostics = 'inherit' | 'capture';

function spawnDriver(command: string, args: readonly string[], stdio: StdioOptions): SpawnSyncReturns<string> {
  // Captured messages are matched against English words.
  const env = stdio === 'inherit' ? process.env : { ...process.env, LC_ALL: 'C' };
  const result = spawnSync(command, args, { stdio, env, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (result.error) throw new InputError(`cannot run ${command}: ${causeOf(result.error)}`);
  return result;
}

/** The compiler's answer to one of its `-print-…` flags. */
export function ask(command: string, ...flags: string[]): string {
  return spawnDriver(command, flags, 'pipe').stdout.trim();
}

/** The linker, unlike the compiler, seldom marks its errors as such. */
function firstError(messages: string): string | undefined {
  const lines = messages.split('\n').filter((line) => /^\S/.test(line) && !line.startsWith('collect2:'));
  const line =
    lines.find((text) => /\berror: /i.test(text)) ?? lines.find((text) => !/(warning|note): |[:,]$/i.test(text));
  return line?.replace(/^\S*\bl?ld: (error: )?/, '').replace(/\S*\/rfusim-cc-\w+\/(\d+\/)?/g, '');
}

/** Runs one step of a build. `failure` names it, as in "cannot compile main.c". */
export function runStep(command: string, args: readonly string[], failure: string, diagnostics: Diagnostics): void {
  const result =
    diagnostics === 'inherit'
      ? spawnDriver(command, args, 'inherit')
      : spawnDriver(command, [...args, '-fdiagnostics-color=never'], ['inherit', 'ignore', 'pipe']);
  if (result.status === 0) return;
  const cause = diagnostics === 'capture' ? firstError(result.stderr) : "see the compiler's messages above";
  throw new InputError(`${failure}: ${cause ?? `${command} ended with ${result.signal ?? `status ${result.status}`}`}`);
}
