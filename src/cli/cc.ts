import { InputError } from '../input/errors.js';
import { buildProgram } from '../toolchain/cc.js';
import { CC_SUMMARY } from './commands.js';
import { toStdout } from './terminal.js';

const HELP = `rfusim cc <sources> -o OUT [--compiler gcc|clang|COMMAND] [compiler flags]

${CC_SUMMARY}.
The compiler is that of --compiler or $RFUSIM_CC, or else a GCC for RISC-V, or else clang.
The defaults are -march=rv32im -O2, and the -mabi that suits -march. Every other flag goes to the compiler.
`;

/** Removes a flag and its value from `words`. The value is the next word, or follows `joined` in the same one. */
function take(words: string[], flag: string, joined: string): string | undefined {
  const index = words.findIndex((word) => word === flag || word.startsWith(joined));
  if (index < 0) return undefined;
  return words[index] === flag ? (words.splice(index, 2).at(1) ?? '') : words.splice(index, 1)[0].slice(joined.length);
}

/** The words are the compiler's, so they do not go through our parser. */
export function cc(words: readonly string[]): void {
  if (words.includes('--help')) return toStdout(HELP);
  const args = [...words];
  const output = take(args, '-o', '-o');
  if (!output) throw new InputError('cc needs a file to write; give -o OUT');
  const compiler = take(args, '--compiler', '--compiler=');
  if (compiler === '') throw new InputError("--compiler needs a value; give gcc, clang or a compiler's path");
  buildProgram(args, output, { diagnostics: 'inherit', compiler });
}
