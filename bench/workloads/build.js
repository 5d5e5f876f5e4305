// Rebuilds the committed ELF of every workload in index.json.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError } from '#src/input/errors.js';
import { buildProgram } from '#src/toolchain/cc.js';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const { workloads } = JSON.parse(readFileSync(beside('index.json'), 'utf8'));

try {
  for (const [name, { flags = [] }] of Object.entries(workloads)) {
    buildProgram([beside(`${name}.c`), ...flags, '-Wall', '-Wextra'], beside(`${name}.elf`), {
      diagnostics: 'inherit',
    });
    console.log(`built ${name}.elf`);
  }
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
