/** Refuses the words of a command line that the parser would drop or misread in silence. */
import { InputError } from '../input/errors.js';

/** The parser takes each as a flag too, and forgets that if it is also given by its place. */
const POSITIONALS = /^--(program|workloads|trace|files?|tasks|graph|kind|paper)(?:=(.*))?$/s;

export function checkWords(line: readonly string[], flags: Readonly<Record<string, unknown>>): void {
  const words = line.includes('--') ? line.slice(0, line.indexOf('--')) : line;
  for (const [index, word] of words.entries()) {
    const [, flag, value] = /^--([\w-]+)=(.*)$/s.exec(word) ?? [];
    // Any value but true would be read as false.
    if (typeof flags[flag] === 'boolean' && value !== 'true' && value !== 'false')
      throw new InputError(`--${flag} takes no value; give it alone, or leave it out`);
    const [, name, given = words[index + 1]] = POSITIONALS.exec(word) ?? [];
    const kept = [flags[name]].flat();
    if (typeof kept[0] === 'string' && !kept.includes(given))
      throw new InputError(`--${name} is given beside a word that takes its place; remove one`);
  }
  if (words.includes('-') && !Object.values(flags).includes('-'))
    throw new InputError('- names no file; for standard input, write /dev/stdin');
}
