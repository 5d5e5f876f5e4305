export type { Config } from './experiment/config.js';
export type { Plugin } from './experiment/plugin-files.js';
export type { BaselineResult, CompileResult, ExecResult, RunResult } from './experiment/results.js';
export { compile, exec, run, runBaseline, type RunOptions } from './experiment/run.js';
export type { ProgramOptions } from './experiment/session.js';
export { GuestError, InputError } from './input/errors.js';
