/** The flags that several commands share. */
import type { Argv, InferredOptionTypes, Options } from 'yargs';
import type { BoundOptions } from '../experiment/bound.js';
import type { ProgramOptions } from '../experiment/session.js';
import type { SetupOptions } from '../experiment/setup.js';
import { InputError } from '../input/errors.js';
import { parseCount } from '../input/fields.js';
import { destinationOf } from '../input/files.js';
import { parseAssignment } from '../input/settings.js';
import { showProgress, tell, toStderr } from './terminal.js';

interface Flag<T> extends Options {
  readonly coerce: (given: string | string[]) => T;
}

/** A flag that takes one value, once. */
export function single(name: string, describe: string): Flag<string> {
  const coerce = (given: string | string[]): string => {
    if (Array.isArray(given)) throw new InputError(`--${name} is given twice; give it once`);
    if (typeof given !== 'string' || given === '') throw new InputError(`--${name} needs a value`);
    return given;
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

export function repeatable(name: string, describe: string): Flag<string[]> {
  return { ...single(name, describe), coerce: (given) => [given].flat().map(single(name, describe).coerce) };
}

export function counted(name: string, describe: string): Flag<number> {
  const coerce = (given: string | string[]): number => {
    const text = single(name, describe).coerce(given);
    const value = parseCount(text);
    if (Number.isNaN(value)) throw new InputError(`--${name} is ${text}, but must be a count such as 5000 or 20M`);
    return value;
  };
  return { ...single(name, describe), coerce };
}

export const SETUP_FLAGS = {
  config: single('config', 'A preset or a configuration file'),
  set: repeatable('set', 'key=value, laid over the configuration; repeatable'),
  plugin: repeatable('plugin', 'A JavaScript module that adds models or policies; repeatable'),
  json: { type: 'boolean', describe: 'Print one JSON document' },
} as const;

export const INPUT_FLAGS = {
  dir: single('dir', 'The folder whose files the guest may read (default: the current one)'),
  stdin: single('stdin', "A file for the guest's standard input"),
  'max-instructions': counted('max-instructions', 'Stop with an error after this many'),
};

export const PROGRAM_FLAGS = {
  ...SETUP_FLAGS,
  ...INPUT_FLAGS,
  stdout: single('stdout', "A file for the guest's standard output"),
  'out-dir': single('out-dir', 'Where to save the files that the guest writes'),
};

export const PART_FLAGS = {
  region: single('region', 'Count only this function and what it calls'),
  skip: counted('skip', 'Instructions to pass over without timing'),
  warm: counted('warm', 'Instructions to time then, without counting'),
  measure: counted('measure', 'Instructions to count then'),
};

export const BOUND_FLAGS = {
  bound: { type: 'boolean', describe: 'Also time with no prefetching and with optimal; usual if there is a policy' },
  'no-bound': { type: 'boolean', describe: 'Save those two runs' },
} as const;

export const CHECK_FLAG = {
  type: 'boolean',
  describe: "Evaluate each RFUOP's configuration bits at every call",
} as const;

export const GZIP_FLAG = { type: 'boolean', describe: "Compress the trace's calls" } as const;

export const JOBS_FLAG = counted('jobs', 'Points at once (default: one for each processor)');

export function boundOption(flags: InferredOptionTypes<typeof BOUND_FLAGS>): BoundOptions {
  if (flags.bound && flags['no-bound']) throw new InputError('--bound and --no-bound are both given; give one');
  return { bound: flags['no-bound'] ? false : flags.bound };
}

export function withProgram<T>(
  yargs: Argv<T>,
  kinds = 'a .c file or a bundled workload',
): Argv<T & { program: string }> {
  const describe = `A static RV32 ELF, ${kinds}. A program's arguments follow --`;
  return yargs.positional('program', { type: 'string', demandOption: true, describe });
}

export function guestArguments(flags: Record<string, unknown>): string[] {
  return Array.isArray(flags['--']) ? flags['--'].map(String) : [];
}

export function refuseGuestArguments(flags: Record<string, unknown>): void {
  if (guestArguments(flags).length > 0) throw new InputError('this command runs no program; remove what follows --');
}

export function setupOptions(flags: InferredOptionTypes<typeof SETUP_FLAGS>): SetupOptions {
  const set = Object.fromEntries((flags.set ?? []).map((text) => parseAssignment(text, '--set')));
  return { config: flags.config, set, plugins: flags.plugin, onNotice: tell };
}

export function programOptions(flags: InferredOptionTypes<typeof PROGRAM_FLAGS>): ProgramOptions {
  return {
    ...setupOptions(flags),
    args: guestArguments(flags),
    dir: flags.dir,
    outDir: flags['out-dir'],
    stdin: flags.stdin,
    stdout: flags.stdout,
    maxInstructions: flags['max-instructions'],
    onStderr: toStderr,
    onProgress: showProgress,
  };
}

/** The output files that were given. Two flags may not name one. */
export function distinctOutputs(...paths: (string | undefined)[]): string[] {
  const given = paths.filter((path) => path !== undefined);
  const places = given.map(destinationOf);
  const twice = given.find((path, index) => path !== '/dev/null' && places.indexOf(places[index]) < index);
  if (twice !== undefined) throw new InputError(`${twice}: two outputs would go to this file; give each its own`);
  return given;
}
