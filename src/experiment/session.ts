/** One command's dealings with the world outside: the guest's input, and where its output goes. */
import { statSync } from 'node:fs';
import { ClockLog } from '../guest/os/clock.js';
import { Host } from '../guest/os/host.js';
import { type GuestOutput, saveFiles } from '../guest/os/output.js';
import { FileSink } from '../guest/os/sinks.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { checkCount } from '../input/fields.js';
import { checkOutputs } from '../input/files.js';
import { packageVersion } from '../input/package.js';
import { changed } from './config.js';
import type { Job, Progress } from './job.js';
import { checkPart, type Part, partOf } from './part.js';
import type { HostReport } from './results.js';
import { mappingIn } from './rfuops.js';
import { type Idle, idleIn, idleNotices } from './idle.js';
import { type Setup, setUp, type SetupOptions } from './setup.js';
import { loadProgram } from './workload.js';

export interface ProgramOptions extends SetupOptions {
  /** The guest's arguments, after its own name. */
  readonly args?: readonly string[];
  /** The only folder that the guest can read; by default the current one. */
  readonly dir?: string;
  /** Where the files that the guest writes are saved. Without it they are not. */
  readonly outDir?: string;
  /** A path, or the bytes themselves; by default this process's standard input. */
  readonly stdin?: string | Uint8Array;
  /** A file for the guest's standard output. */
  readonly stdout?: string;
  readonly maxInstructions?: number;
  /** Given the guest's output once, however often it runs. `onStdout` is not called if `stdout` is set. */
  readonly onStdout?: (bytes: Uint8Array) => void;
  readonly onStderr?: (bytes: Uint8Array) => void;
  readonly onProgress?: Progress;
}

export interface CheckOptions {
  /** Evaluates the configuration's bits at every call of an RFUOP, and fails if they give another result. */
  readonly checkArray?: boolean;
}

export interface Session extends Setup {
  /** As it was given, with or without RFUOPs. */
  readonly program: Program;
  readonly job: Job;
  /** What an execution of the original writes to. */
  readonly streams: { clock: ClockLog; stdout?: (bytes: Uint8Array) => void; stderr?: (bytes: Uint8Array) => void };
  /** Refuses, before the run, a path that cannot be written or that is one of the command's inputs. */
  checkOutputs(outputs: readonly string[]): void;
  notify(notices: readonly string[]): void;
  /** Names the user's keys that do nothing here. */
  noteIdle(...idle: Idle[]): void;
  /** Puts the guest's output on the disk. */
  save(output: GuestOutput): void;
  hostReport(): HostReport;
}

export async function inSession<T>(
  name: string,
  options: ProgramOptions & Part,
  work: (session: Session) => T,
  passThrough = false,
): Promise<T> {
  const hostReport = startStopwatch();
  const asSet = await setUp(options);
  const { args = [], dir = '.', outDir, stdin, maxInstructions, onNotice } = options;
  checkCount('max-instructions', maxInstructions, 1);
  if (outDir !== undefined) checkOutDir(outDir);
  const program = loadProgram(name);
  const setup = withOwnChoices(asSet, program);
  const inputs = [name, stdin, ...setup.files];
  if (options.stdout !== undefined) checkOutputs([options.stdout], inputs);
  const part = partOf(options);
  checkPart(part, program);

  const notify = (notices: readonly string[]): void => notices.forEach((notice) => onNotice?.(notice));
  const host = new Host({ dir, stdin, passThrough });
  const clock = new ClockLog();
  let sink: FileSink | undefined;
  try {
    sink = options.stdout === undefined ? undefined : new FileSink(options.stdout);
    const { plugins, config, given } = setup;
    const argv = [name, ...args];
    return work({
      ...setup,
      program,
      job: { original: program.original(), argv, host, part, maxInstructions, plugins, progress: options.onProgress },
      streams: { clock, stdout: sink?.write.bind(sink) ?? options.onStdout, stderr: options.onStderr },
      checkOutputs: (outputs) => checkOutputs(outputs, inputs),
      notify,
      noteIdle: (...idle) => notify(idleNotices(given, [...idle, ...idleIn(config, plugins)])),
      save(output) {
        sink?.commit();
        if (outDir !== undefined) saveFiles(output, outDir);
        else notify(unsavedNotices(output));
      },
      hostReport,
    });
  } finally {
    sink?.discard();
    clock.close();
    host.close();
  }
}

/** A file's PREFETCH instructions act unless the user names another policy, and its mappings are what they are. */
export function withOwnChoices(setup: Setup, { image }: Program): Setup {
  const { config, plugins, given } = setup;
  if (image === undefined) return setup;
  const isPass = plugins.prefetchers.get(image.prefetch ?? '')?.isStatic;
  const own = { 'rfu.mapping': mappingIn(image), ...(isPass && { 'reconfig.prefetch': image.prefetch }) };
  const set = Object.fromEntries(Object.entries(own).filter(([key]) => !given.includes(key)));
  return { ...setup, config: changed(config, set, plugins) };
}

export function startStopwatch(): () => HostReport {
  const start = performance.now();
  return () => ({ version: packageVersion(), seconds: Math.round(performance.now() - start) / 1000 });
}

function checkOutDir(path: string): void {
  let isUsable: boolean;
  try {
    isUsable = path !== '' && (statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? true);
  } catch {
    isUsable = false;
  }
  if (!isUsable) throw new InputError(`${path}: --out-dir must be a folder`);
}

function unsavedNotices({ files }: GuestOutput): string[] {
  const [first] = files.keys();
  const more = files.size > 1 ? ` and ${files.size - 1} more` : '';
  return files.size === 0 ? [] : [`the program wrote ${first}${more}; give --out-dir to save what it writes`];
}
