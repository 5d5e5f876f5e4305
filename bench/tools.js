import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Benchmark from 'benchmark';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), 'rfusim-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

/** Gives the standard error. */
export function execute(command, args) {
  const { status, error, stderr } = spawnSync(command, args, { input: '', encoding: 'utf8', maxBuffer: 1 << 28 });
  if (error || status !== 0) throw new Error(`${command} ${args.join(' ')}: ${error?.message ?? stderr}`);
  return stderr;
}

export const cli = (args, nodeFlags = []) =>
  execute(process.execPath, [...nodeFlags, here('../dist/cli/main.js'), ...args]);

/** A command's processor time, over all its threads, and its peak memory. */
export function usageOf(args) {
  const last = cli(args, ['--import', REPORT_USAGE]).trim().split('\n').at(-1);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(last);
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6 };
}

export const peakMegabytes = (args) => usageOf(args).megabytes;

/** The seconds that one call takes. */
export function seconds(action) {
  return new Promise((resolve) => {
    const fn = (deferred) => (action(), deferred.resolve());
    const onComplete = ({ target }) => resolve(target.stats.mean);
    new Benchmark({ fn, defer: true, minSamples: 1, minTime: 1e-9, maxTime: -Infinity, onComplete }).run();
  });
}

export const ratio = (a, b) => async () => (await seconds(a)) / (await seconds(b));
