import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { makeTemporaryFolder, readUserFile } from '../input/files.js';
import { nearest } from '../input/nearest.js';
import { packagePath } from '../input/package.js';
import { readElf } from '../isa/elf-read.js';
import { buildProgram } from '../toolchain/cc.js';
import { isTrace } from './trace/file.js';

const MAX_ELF_MIB = 1024;

/** The description of each bundled workload, by name. */
export function bundledWorkloads(): Map<string, string> {
  const text = readFileSync(packagePath('bench/workloads/index.json'), 'utf8');
  const { workloads } = JSON.parse(text) as { workloads: Record<string, { description: string }> };
  return new Map(Object.entries(workloads).map(([name, { description }]) => [name, description]));
}

/** Those without hand-written RFUOPs. The others' own baselines are slow by design, and would spoil a mean. */
export function ordinaryWorkloads(): string[] {
  return [...bundledWorkloads().keys()].filter((name) => !name.endsWith('-rfu'));
}

/** `name` is a bundled workload, which wins over a file of that name; a C source; or an ELF. */
export function loadProgram(name: string): Program {
  return programOf(bytesOf(name), name);
}

export function programOf(bytes: Uint8Array, name: string): Program {
  return new Program(readElf(bytes, name));
}

function bytesOf(name: string): Uint8Array {
  if (isTrace(name)) throw new InputError(`${name}: this is a trace, and not a program; \`rfusim replay\` times it`);
  const bundled = bundledWorkloads();
  if (bundled.has(name)) return readFileSync(packagePath(`bench/workloads/${name}.elf`));
  if (!existsSync(name) && /^[\w-]*$/.test(name)) {
    const guess = nearest(name, [...bundled.keys()]);
    const mend = guess ? `did you mean ${guess}?` : '`rfusim list` names the workloads';
    throw new InputError(`${name}: no such file or bundled workload; ${mend}`);
  }
  return name.endsWith('.c') ? build(name) : readUserFile(name, MAX_ELF_MIB);
}

function build(source: string): Uint8Array {
  const folder = makeTemporaryFolder('rfusim-');
  try {
    buildProgram([source.startsWith('-') ? `./${source}` : source], join(folder, 'program'));
    return readFileSync(join(folder, 'program'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
