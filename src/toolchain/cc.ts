import { existsSync, mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse } from 'node:path';
import { causeOf, InputError } from '../input/errors.js';
import { checkWritable, makeTemporaryFolder, writeUserFile } from '../input/files.js';
import { type Argument, type InputFile, parseArguments } from './arguments.js';
import { type Diagnostics, runStep } from './driver.js';
import { findToolchain } from './find.js';
import { fittingLibraries, naturalAbi } from './multilib.js';
import { LINKER_SCRIPT, RUNTIME_FEATURES, runtimeObject } from './runtime.js';
import { INSTALL_ADVICE, type Toolchain } from './toolchain.js';

export interface BuildOptions {
  /** `capture` (the default) is silent, and puts the compiler's first error into the `InputError`. */
  readonly diagnostics?: Diagnostics;
  /** `gcc`, `clang` or a command. By default it is `$RFUSIM_CC`, or else the first that is installed. */
  readonly compiler?: string;
}

const DEFAULT_ARCHITECTURE = 'rv32im';
const STOPS_BEFORE_LINKING = /^-(c|S|E|M|MM|fsyntax-only)$/;

interface Build {
  readonly toolchain: Toolchain;
  readonly args: readonly Argument[];
  readonly inputs: readonly InputFile[];
  /** Ours and then the user's, since a compiler obeys the last of two that conflict. */
  readonly flags: readonly string[];
  readonly ownFlags: readonly string[];
  readonly output: string;
  readonly scratch: string;
  readonly diagnostics: Diagnostics;
}

/**
 * Builds `output` with an installed cross compiler and its C library. `args` are sources and the compiler's flags.
 * The same sources and flags give the same bytes in any folder, and a failed build leaves an old `output` alone.
 */
export function buildProgram(args: readonly string[], output: string, options: BuildOptions = {}): void {
  const parsed = parseArguments(args);
  const inputs = parsed.filter((argument) => argument.kind !== 'flag');
  const userFlags = parsed.flatMap((argument) => (argument.kind === 'flag' ? argument.words : []));
  checkWritable(output);
  checkInputs(inputs, args, output);
  const toolchain = findToolchain(options.compiler ?? (process.env.RFUSIM_CC || undefined));
  const ownFlags = [...libraryFlags(toolchain, userFlags), ...defaultFlags(userFlags), ...pathHidingFlags(inputs)];
  const flags = [...ownFlags, ...userFlags];
  const scratch = makeTemporaryFolder('rfusim-cc-');
  try {
    const diagnostics = options.diagnostics ?? 'capture';
    const build: Build = { toolchain, args: parsed, inputs, flags, ownFlags, output, scratch, diagnostics };
    const product = join(scratch, 'product');
    if (has(flags, STOPS_BEFORE_LINKING)) translate(build, inputs, product, dependencyFlags(build));
    else link(build, product);
    // Flags like -fsyntax-only succeed without making anything.
    if (existsSync(product)) writeUserFile(output, readFileSync(product), statSync(product).mode);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function has(flags: readonly string[], pattern: RegExp): boolean {
  return flags.some((flag) => pattern.test(flag));
}

function lastValue(flags: readonly string[], prefix: string): string {
  return flags.findLast((flag) => flag.startsWith(prefix))?.slice(prefix.length) ?? '';
}

function checkInputs(inputs: readonly InputFile[], args: readonly string[], output: string): void {
  if (inputs.length === 0) throw new InputError('nothing to build: name at least one .c, .S or .o file');
  for (const { path } of inputs) {
    try {
      if (path !== '-' && statSync(path).isDirectory()) throw new Error('it is a folder');
    } catch (error) {
      throw new InputError(`${path}: cannot read: ${causeOf(error)}`);
    }
  }
  const old = statSync(output, { throwIfNoEntry: false });
  if (!old?.isFile()) return;
  const flagFiles = args.filter((word, i) => /^-(T|include|imacros)$/.test(args[i - 1]) && existsSync(word));
  for (const path of [...inputs.map((input) => input.path), ...flagFiles]) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.dev === old.dev && stats.ino === old.ino) {
      throw new InputError(`${output}: the output would overwrite the input ${path}; give -o another name`);
    }
  }
}

function defaultFlags(userFlags: readonly string[]): string[] {
  return [`-march=${DEFAULT_ARCHITECTURE}`, `-mabi=${naturalAbi(lastValue(userFlags, '-march='))}`, '-O2'];
}

function libraryFlags({ command, library, flags }: Toolchain, userFlags: readonly string[]): string[] {
  // Reading the specs twice is an error.
  if (has(userFlags, /\bpicolibc\.specs$/)) return RUNTIME_FEATURES;
  if (library === 'picolibc') return [...flags, ...RUNTIME_FEATURES];
  if (library === 'newlib' || userFlags.includes('-nostdlib')) return [...flags];
  throw new InputError(`${command} has no picolibc and no newlib; ${INSTALL_ADVICE}`);
}

/** Keeps this machine's folders out of `__FILE__` and debugging data. GCC tries the last of these first. */
function pathHidingFlags(inputs: readonly InputFile[]): string[] {
  const folders = inputs.filter(({ path }) => isAbsolute(path)).map(({ path }) => dirname(path));
  // GCC believes PWD, which differs from the real path behind a symbolic link. Its assembler hears only of debug maps.
  return [...new Set([process.cwd(), process.env.PWD ?? '/', ...folders])]
    .filter((folder) => folder.length > 1)
    .sort((a, b) => a.length - b.length)
    .flatMap((folder) => [`${folder}=.`, `${folder}/=`])
    .flatMap((map) => [`-ffile-prefix-map=${map}`, `-fdebug-prefix-map=${map}`]);
}

/** GCC names a make rule and its file after the output, and the output that it sees is a temporary one. */
function dependencyFlags({ flags, output }: Build): string[] {
  if (!has(flags, /^-MM?D$/)) return [];
  const { dir, name } = parse(output);
  return [
    ...(has(flags, /^-MF/) ? [] : ['-MF', join(dir, `${name}.d`)]),
    ...(has(flags, /^-M[TQ]/) ? [] : ['-MQ', output]),
  ];
}

function translate(build: Build, inputs: readonly InputFile[], product: string, moreFlags: readonly string[]): void {
  const files = inputs.flatMap(({ language, path }) => ['-x', language, path]);
  const failure = `cannot compile ${inputs.map(({ path }) => path).join(', ')}`;
  runStep(build.toolchain.command, [...build.flags, ...moreFlags, ...files, '-o', product], failure, build.diagnostics);
}

/**
 * Each source is compiled in a step of its own, for two reasons: the link may need another `-march` to find its
 * libraries, and the linker records the names of objects, which GCC would choose at random.
 */
function compileToObject(build: Build, source: InputFile, index: number): string {
  const folder = join(build.scratch, String(index));
  const object = join(folder, `${parse(source.path).name}.o`);
  mkdirSync(folder);
  translate(build, [source], object, ['-c', ...dependencyFlags(build)]);
  return object;
}

/** What puts our runtime in the place of picolibc's start-up code and memory map, which are a microcontroller's. */
function layoutFlags(flags: readonly string[]): string[] {
  const hasScript = has(flags, /^-T(?!text|data|bss)|^-Wl,(.*,)?(-T(?!text|data|bss)|--script)/);
  return ['-nostartfiles', '-Wl,--gc-sections', ...(hasScript ? [] : ['-T', LINKER_SCRIPT])];
}

function link(build: Build, product: string): void {
  const { toolchain, flags } = build;
  const target = { march: lastValue(flags, '-march='), mabi: lastValue(flags, '-mabi=') };
  const wantsStartUp = !has(flags, /^-(nostdlib|nostartfiles)$/);
  const isOurs = toolchain.library !== 'newlib';
  const libraries = fittingLibraries(toolchain.multilibs(), target);
  if (libraries === undefined && wantsStartUp) {
    throw new InputError(
      `no 32-bit C library fits -march=${target.march} -mabi=${target.mabi}; try -march=rv32im -mabi=ilp32`,
    );
  }
  const userWords = build.args.flatMap((argument, index) => {
    if (argument.kind === 'flag') return argument.words;
    return argument.kind === 'source' ? compileToObject(build, argument, index) : argument.path;
  });
  const args = [
    ...build.ownFlags,
    '-static',
    ...(isOurs ? layoutFlags(flags) : []),
    // The C library's own debugging data is several times the size of a small program.
    ...(has(flags, /^-g(?!0)/) ? [] : ['-Wl,--strip-debug']),
    ...(isOurs && wantsStartUp && libraries ? [runtimeObject(toolchain, libraries, build.scratch)] : []),
    ...userWords,
    ...toolchain.linkFlags(libraries ?? target, flags, build.scratch),
  ];
  const failure = `cannot link ${build.inputs.map(({ path }) => path).join(', ')}`;
  runStep(toolchain.command, [...args, '-o', product], failure, build.diagnostics);
}
