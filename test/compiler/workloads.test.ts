import { join } from 'node:path';
import { describe, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import index from '../../bench/workloads/index.json';
import { ESTIMATED } from '../support/api.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder } from '../support/tools.js';
import { BUILDS, check } from './against-qemu.js';

const folder = scratchFolder();

describe.skipIf(lacks(GCC, QEMU))('as under QEMU, before and after rewriting', () => {
  // Each takes another of the builds. `map.test.ts` has their routed mappings.
  const workloads = Object.keys(index.workloads).flatMap((name, own) =>
    BUILDS.filter((_, build) => build === (5 * own) % BUILDS.length).map((flags) => [name, flags]),
  );
  test.each(workloads)('%s %s', async (name, flags) => {
    const elf = join(folder, 'workload.elf');
    buildProgram([join(ROOT, 'bench/workloads', `${name}.c`), ...flags.split(' ')], elf);
    await check(elf, [ESTIMATED], [1], [2]);
  });
});
