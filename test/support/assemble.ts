import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GCC, spawn } from './tools.js';

/**
 * Links assembly text with no library or runtime, and returns the ELF's path. Execution begins at `_start`, or at the
 * first line if the text has no such label. Nothing is compressed or relaxed unless the text or `flags` ask for it.
 */
export function assemble(folder, name, assemblyText, flags = []) {
  const [source, elf] = ['.S', '.elf'].map((extension) => join(folder, name + extension));
  const start = /\b_start:/.test(assemblyText) ? '' : '_start:';
  writeFileSync(source, `.text; .globl _start; ${start}\n${assemblyText}\n`);
  const target = ['-march=rv32ima_zicsr_zifencei', '-mabi=ilp32', '-mno-relax', '-nostdlib', '-static'];
  const { status, stderr } = spawn(GCC, [...target, ...flags, source, '-o', elf]);
  if (status !== 0) throw new Error(`cannot assemble ${name}:\n${stderr}`);
  return elf;
}
