/** The functions that the package exports. Each names any option that it lacks, for callers who have no type checker. */
import { nearest } from '../input/nearest.js';
import { comma as commaOf, type CommaOptions } from './comma/run.js';
import type { ConfigSource } from './config.js';
import { map as mapOf } from './map.js';
import { place as placeOf, type PlaceOptions } from './place/place.js';
import * as programs from './run.js';
import type { ProgramOptions } from './session.js';
import { profileTrace as profileTraceOf, type TraceProfileOptions } from './stalls/profile-trace.js';
import { profile as profileOf, type ProfileOptions } from './stalls/profile.js';
import { sweep as sweepOf, type SweepOptions } from './sweep/sweep.js';
import { replay as replayOf, type ReplayOptions } from './trace/replay.js';

/** It compiles only if it is given every option of `T`, and no other. */
function namesOf<T>() {
  return <const Names extends readonly (keyof T & string)[]>(
    ...names: Names & ([keyof T] extends [Names[number]] ? unknown : never)
  ): readonly string[] => names;
}

const CONFIG = ['config', 'set', 'onNotice'] as const;
const SETUP = [...CONFIG, 'plugins'] as const;
const INPUT = ['args', 'dir', 'stdin', 'maxInstructions'] as const;
const PROGRAM = [...SETUP, ...INPUT, 'outDir', 'stdout', 'onStdout', 'onStderr', 'onProgress'] as const;
const TIMED = ['region', 'skip', 'warm', 'measure', 'bound'] as const;
const TRACE = [...SETUP, 'bound', 'onProgress'] as const;
const PLACE = ['chip', 'method', 'cellDelay', 'effort', 'keep', 'lookahead', 'seed'] as const;
const COMMA = ['device', 'channelWidth', 'merge', 'cluster', 'trace', 'gzip', 'onProgress'] as const;
const GRID = ['experiment', 'workloads', 'vary', 'compileOnce'] as const;
const WORK = ['out', 'jobs', 'executor', 'sbatch', 'signal', 'onProgress'] as const;
const RUN = namesOf<programs.RunOptions>()(...PROGRAM, ...TIMED, 'checkArray', 'record', 'gzip');

/** `place` is that of the options among the arguments. It is no error, so that several calls can share one object. */
function checking<F extends (...args: never[]) => unknown>(action: F, place: number, names: readonly string[]): F {
  return ((...args: Parameters<F>) => {
    const options = (args[place] as ConfigSource | null | undefined) ?? {};
    const notify = options.onNotice ?? ((notice: string): void => process.emitWarning(`rfusim: ${notice}`));
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined || names.includes(name)) continue;
      const guess = nearest(name, names);
      notify(`${action.name} has no option ${name}, so it has no effect${guess ? `; did you mean ${guess}?` : ''}`);
    }
    return action(...args);
  }) as F;
}

export const run = checking(programs.run, 1, RUN);
export const runBaseline = checking(programs.runBaseline, 1, RUN);
export const exec = checking(programs.exec, 1, namesOf<programs.ExecOptions>()(...PROGRAM, 'checkArray'));
export const compile = checking(programs.compile, 2, namesOf<programs.CompileOptions>()(...PROGRAM, 'explain'));
export const map = checking(mapOf, 1, namesOf<ProgramOptions>()(...PROGRAM));
export const profile = checking(profileOf, 1, namesOf<ProfileOptions>()(...PROGRAM, ...TIMED, 'mend'));
export const replay = checking(replayOf, 1, namesOf<ReplayOptions>()(...TRACE));
export const profileTrace = checking(profileTraceOf, 1, namesOf<TraceProfileOptions>()(...TRACE, 'mend'));
export const place = checking(placeOf, 1, namesOf<PlaceOptions>()(...SETUP, ...PLACE));
export const comma = checking(commaOf, 1, namesOf<CommaOptions>()(...CONFIG, ...COMMA));
export const sweep = checking(sweepOf, 0, namesOf<SweepOptions>()(...SETUP, ...INPUT, ...TIMED, ...GRID, ...WORK));
