export type { CommaResult, MisfitResult, PlanSummary } from './experiment/comma/result.js';
export { comma, type CommaOptions } from './experiment/comma/run.js';
export type { Config } from './experiment/config.js';
export { place, type PlaceOptions } from './experiment/place/place.js';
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
export { map } from './experiment/map.js';
export {
  compile,
  type CompileOptions,
  exec,
  type ExecOptions,
  run,
  runBaseline,
  type RunOptions,
} from './experiment/run.js';
export type { ProgramOptions } from './experiment/session.js';
export { profile, type ProfileOptions } from './experiment/stalls/profile.js';
export { profileTrace, type TraceProfileOptions } from './experiment/stalls/profile-trace.js';
export { sweep, type SweepOptions } from './experiment/sweep/sweep.js';
export { replay, type ReplayOptions } from './experiment/trace/replay.js';
export { GuestError, InputError } from './input/errors.js';
