/** The options that only a program which runs can use, where a command takes other things too. */
import { InputError } from '../input/errors.js';

const FOR_PROGRAMS = 'args stdin stdout dir outDir maxInstructions region skip warm measure compileOnce kanata'.split(
  ' ',
);

/** Those that are given, as the user wrote them. */
export function programFlagsIn(options: object): string[] {
  const isGiven = (value: unknown): boolean =>
    value !== undefined && value !== false && !(Array.isArray(value) && value.length === 0);
  return Object.entries(options)
    .filter(([key, value]) => FOR_PROGRAMS.includes(key) && isGiven(value))
    .map(([key]) => (key === 'args' ? 'what follows --' : `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`));
}

export function refuseProgramOptions(options: object, name: string, noun = 'a trace'): void {
  const flag = programFlagsIn(options).at(0);
  if (flag !== undefined) throw new InputError(`${name}: ${flag} is for a program, and this is ${noun}; remove it`);
}
