/** A sweep's workloads, read and checked. Each kind has its own say in a point's configuration. */
import { Host } from '../../guest/os/host.js';
import type { Program } from '../../guest/program.js';
import { InputError } from '../../input/errors.js';
import { isSpecialFile, readUserFile } from '../../input/files.js';
import type { BoundOptions } from '../bound.js';
import type { Config } from '../config.js';
import { checkPart, type Part, partOf } from '../part.js';
import type { Study } from '../planner.js';
import { plannerKindOf, PLANNERS } from '../planners.js';
import { chosen, type Plugins } from '../plugins.js';
import { refuseProgramOptions } from '../program-options.js';
import { checkBitsFor, checkCompiled } from '../rfuops.js';
import { type ProgramOptions, withOwnChoices } from '../session.js';
import { type Idle, idleIn } from '../idle.js';
import { filesOf, isTrace, readTrace, type Trace } from '../trace/file.js';
import { refusePipe } from '../trace/replay.js';
import { checkTrace, configFor, idleOn } from '../trace/settings.js';
import { loadProgram } from '../workload.js';
import type { WorkloadSpec } from './experiment-file.js';
import type { Cell } from './grid.js';

/** Each that is given replaces every workload's own. */
export interface WorkloadOptions
  extends BoundOptions, Part, Pick<ProgramOptions, 'args' | 'dir' | 'stdin' | 'maxInstructions' | 'onNotice'> {}

export interface ShellInput {
  /** For a program that is given no other standard input. It is called only if there is one, and then once. */
  readonly defaultStdin?: () => Uint8Array | undefined;
}

interface Common {
  readonly name: string;
  /** The user's files that it came from. */
  readonly files: readonly string[];
  /** The configuration under which it runs at a cell. */
  configAt(cell: Cell): Config;
  idleAt(cell: Cell): Idle[];
  /** Refuses a cell at which it cannot run, and gives notices. */
  check(cells: readonly Cell[]): string[];
}

export interface LoadedProgram extends Common {
  readonly program: Program;
  readonly args: readonly string[];
  readonly stdin: Uint8Array;
  readonly dir: string;
  readonly part: Part;
}

interface LoadedTrace extends Common {
  readonly trace: Trace;
}

export interface LoadedStudy extends Common {
  readonly kind: string;
  readonly source: string;
  readonly study: Study;
}

export type Loaded = LoadedProgram | LoadedTrace | LoadedStudy;

export const MAX_STDIN_MIB = 1024;

export async function loadWorkloads(
  specs: readonly WorkloadSpec[],
  options: WorkloadOptions & ShellInput,
  plugins: Plugins,
): Promise<Loaded[]> {
  const kinds = specs.map(({ program }) => plannerKindOf(program));
  const programs = specs.filter(({ program }, index) => !kinds[index] && !isTrace(program));
  if (programs.length === 0) refuseProgramOptions(options, specs[0].program, PLANNERS.get(kinds[0] ?? '')?.noun);
  if (options.bound !== undefined && kinds.every(Boolean))
    throw new InputError(`--${options.bound ? '' : 'no-'}bound is for a program or a trace; remove it`);
  const stdin = options.stdin === undefined ? undefined : bytesOf(options.stdin);
  const lacksStdin = programs.some((spec) => (stdin ?? spec.stdin) === undefined);
  const fallback = (lacksStdin ? options.defaultStdin?.() : undefined) ?? new Uint8Array();

  const workloads = new Map<string, Loaded>();
  for (const [index, spec] of specs.entries()) {
    const kind = kinds[index];
    const workload =
      kind !== undefined
        ? await openStudy(kind, spec, options, plugins)
        : isTrace(spec.program)
          ? openTrace(spec, options, plugins)
          : openProgram(spec, options, plugins, stdin ?? bytesOf(spec.stdin ?? fallback));
    if (workloads.has(workload.name))
      throw new InputError(`the workload ${workload.name} is given twice; in an experiment file, give each a name`);
    workloads.set(workload.name, workload);
  }
  return [...workloads.values()];
}

function openProgram(spec: WorkloadSpec, options: WorkloadOptions, plugins: Plugins, stdin: Uint8Array): LoadedProgram {
  const { program: source, name = source } = spec;
  const program = loadProgram(source);
  const ownPart = partOf(options);
  const part = Object.keys(ownPart).length > 0 ? ownPart : partOf(spec);
  checkPart(part, program);
  const dir = options.dir ?? spec.dir ?? '.';
  // It refuses a folder that cannot be read.
  new Host({ dir, stdin }).close();
  const args = options.args?.length ? options.args : (spec.args ?? []);
  const configAt = ({ config, given }: Cell): Config =>
    withOwnChoices({ config, plugins, given, files: [] }, program).config;
  return {
    ...{ name, program, args, stdin, dir, part, configAt },
    files: [source, options.stdin, spec.stdin].filter((path) => typeof path === 'string'),
    idleAt: ({ config }) => idleIn(config, plugins),
    check(cells) {
      if (program.image === undefined) {
        for (const { config } of cells) checkBitsFor(program, config, plugins);
        return [];
      }
      const said = new Set(cells.flatMap((cell) => checkCompiled(program, configAt(cell), plugins)));
      return [
        `${name} has its RFUOPs already, and keeps them at every point`,
        ...[...said].map((notice) => `${name}: ${notice}`),
      ];
    },
  };
}

function openTrace(spec: WorkloadSpec, { onNotice }: WorkloadOptions, plugins: Plugins): LoadedTrace {
  const { program: source, name = source } = spec;
  refuseProgramOptions(spec, name);
  const trace = readTrace(source, onNotice);
  refusePipe(trace);
  const configAt = ({ config, given }: Cell): Config => configFor(trace, config, plugins, given);
  return {
    ...{ name, trace, configAt },
    files: filesOf(trace),
    idleAt: (cell) => idleOn(trace, configAt(cell), plugins),
    check(cells) {
      for (const cell of cells) checkTrace(trace, configAt(cell), plugins);
      return [];
    },
  };
}

async function openStudy(
  kind: string,
  spec: WorkloadSpec,
  { onNotice }: WorkloadOptions,
  plugins: Plugins,
): Promise<LoadedStudy> {
  const { program: source, name = source } = spec;
  const planner = chosen(PLANNERS, kind);
  refuseProgramOptions(spec, name, planner.noun);
  if (!planner.bundled.has(source) && isSpecialFile(source))
    throw new InputError(`${source}: a sweep reads it more than once; give a file, not a pipe`);
  const study = await planner.open(source, name, onNotice);
  const configAt = ({ config, given }: Cell): Config => study.configFor(config, plugins, given);
  return {
    ...{ name, kind, source, study, configAt },
    files: study.files,
    idleAt: (cell) => study.idle(configAt(cell), plugins),
    // `configAt` has refused what it must.
    check: () => [],
  };
}

function bytesOf(source: string | Uint8Array): Uint8Array {
  return typeof source === 'string' ? readUserFile(source, MAX_STDIN_MIB) : source;
}
