export {
  comma,
  compile,
  exec,
  map,
  place,
  profile,
  profileTrace,
  replay,
  run,
  runBaseline,
  sweep,
} from './experiment/api.js';
export type { CommaResult, MisfitResult, PlanSummary } from './experiment/comma/result.js';
export type { CommaOptions } from './experiment/comma/run.js';
export type { Config } from './experiment/config.js';
export type { PlaceOptions } from './experiment/place/place.js';
export type { PlacePointResult, PlaceResult } from './experiment/place/results.js';
export type { Plugin } from './experiment/plugin-files.js';
export type {
  BaselineResult,
  CompileResult,
  ExecResult,
  MapResult,
  ProfileResult,
  ReplayResult,
  RunResult,
  SweepResult,
  TracePointResult,
  TraceProfileResult,
} from './experiment/results.js';
export type { CompileOptions, ExecOptions, RunOptions } from './experiment/run.js';
export type { ProgramOptions } from './experiment/session.js';
export type { ProfileOptions } from './experiment/stalls/profile.js';
export type { TraceProfileOptions } from './experiment/stalls/profile-trace.js';
export type { SweepOptions } from './experiment/sweep/sweep.js';
export type { ReplayOptions } from './experiment/trace/replay.js';
export { GuestError, InputError } from './input/errors.js';
