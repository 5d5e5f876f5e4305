import { extname } from 'node:path';
import { InputError } from '../input/errors.js';

interface Flag {
  readonly kind: 'flag';
  /** The flag, and its value where that is a word of its own. */
  readonly words: readonly string[];
}

export interface InputFile {
  readonly kind: 'source' | 'object';
  readonly path: string;
  /** What `-x` said that the file holds; `none` leaves it to the extension. */
  readonly language: string;
}

/** Their order is kept because it matters to the linker: a library serves only the objects before it. */
export type Argument = Flag | InputFile;

const TAKES_A_WORD = new Set(
  `-A -B -D -I -L -MF -MQ -MT -T -U -Xassembler -Xclang -Xlinker -Xpreprocessor -e -idirafter -imacros -include -iprefix
   -iquote -isysroot -isystem -iwithprefix -iwithprefixbefore -l -mllvm -specs -target -u -x -z --param --specs --sysroot`.split(
    /\s+/,
  ),
);

const SOURCE_EXTENSIONS = new Set(['.c', '.i', '.s', '.S', '.sx', '.cc', '.cpp', '.cxx']);

/** Tells the files of a compiler's command line from its flags. */
export function parseArguments(args: readonly string[]): Argument[] {
  const parsed: Argument[] = [];
  let language = 'none';
  for (let i = 0; i < args.length; i++) {
    const word = args[i];
    if (word === '-' || !word.startsWith('-')) {
      const isSource = language !== 'none' || SOURCE_EXTENSIONS.has(extname(word));
      parsed.push({ kind: isSource ? 'source' : 'object', path: word, language });
    } else if (word.startsWith('-o')) {
      throw new InputError(`${word}: the output is named twice; give -o once`);
    } else if (TAKES_A_WORD.has(word)) {
      if (++i === args.length) throw new InputError(`${word}: this compiler flag needs a value after it`);
      if (word === '-x') language = args[i];
      else parsed.push({ kind: 'flag', words: [word, args[i]] });
    } else if (word.startsWith('-x')) {
      language = word.slice(2);
    } else {
      parsed.push({ kind: 'flag', words: [word] });
    }
  }
  return parsed;
}
