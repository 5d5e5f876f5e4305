import { readFileSync } from 'node:fs';
import { readElf } from '#src/isa/elf-read.js';

export function elfAt(path) {
  return readElf(readFileSync(path), path);
}

/** The address of a label in the code. */
export function addressOf(elf, name) {
  return elf.symbols.find((symbol) => symbol.name === name).address;
}
