// Against stand-ins that answer as Slurm's commands do. sweep.test.ts has a real cluster.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { sweep } from '#src/index.js';
import { scratchFolder } from '../support/tools.js';

const folder = scratchFolder();
afterEach(() => vi.unstubAllEnvs());

function submitted(sbatch, options = {}) {
  const commands = {
    sbatch: `[ "$1" = --version ] && exit\n${sbatch}`,
    scontrol: '',
    scancel: 'echo "$@" >"$0.words"',
  };
  for (const [name, body] of Object.entries(commands))
    writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  return sweep({ workloads: ['gzip-like'], executor: 'slurm', out: join(folder, 'out'), ...options });
}

test('a job on another cluster is cancelled there', async () => {
  const stop = new AbortController();
  const ready = join(folder, 'sbatch.ready');
  const running = submitted('echo "77;far"; sleep 0.2; touch "$0.ready"; exec sleep 20', { signal: stop.signal });
  await vi.waitUntil(() => existsSync(ready), 10_000);
  stop.abort();
  await expect(running).rejects.toThrow(/abort/);
  expect(readFileSync(join(folder, 'scancel.words'), 'utf8')).toBe('--clusters=far 77\n');
});

test("a refusal gives Slurm's reason, though a site's note comes first", async () => {
  const lines = [
    'Welcome',
    'error: QOSMaxSubmitJobPerUserLimit',
    'error: Batch job submission failed: Job violates policy',
  ];
  await expect(submitted(`${lines.map((line) => `echo "sbatch: ${line}" >&2;`).join('')} exit 1`)).rejects.toThrow(
    'refused the job: Welcome; QOSMaxSubmitJobPerUserLimit; Batch job submission failed: Job violates policy',
  );
});

test.each([
  [{ sbatch: ['--quiet'] }, /hides the job's ID/],
  [{ sbatch: ['--arr=0-3'] }, /rfusim sets that itself/],
  [{ sbatch: ['--out=log'] }, /rfusim sets that itself/],
  [{ out: join(folder, 'a\\b') }, /backslash/],
])('%j is refused', (options, message) => expect(submitted('exit 1', options)).rejects.toThrow(message));
