import { InputError } from '../input/errors.js';
import { buildProgram } from '../toolchain/cc.js';
import { toStdout } from './terminal.js';

export const CC_SUMMARY = 'Build C sources with the cross compiler and our runtime';

const HELP = `rfusim cc <sources> -o OUT [GCC flags]

${CC_SUMMARY}.
The defaults are -march=rv32im -mabi=ilp32 -O2. Every other flag goes to GCC.
`;

/** The words are GCC's, so they do not go through our parser. */
export function cc(words: readonly string[]): void {
  if (words.includes('--help')) return toStdout(HELP);
  const index = words.findIndex((word) => word.startsWith('-o'));
  const apart = words[index] === '-o';
  const output = index < 0 ? undefined : apart ? words.at(index + 1) : words[index].slice(2);
  if (!output) throw new InputError('cc needs a file to write; give -o OUT');
  buildProgram([...words.slice(0, index), ...words.slice(index + (apart ? 2 : 1))], output, { diagnostics: 'inherit' });
}
