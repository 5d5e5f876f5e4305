export const INSTALL_ADVICE =
  'on Debian or Ubuntu, run: apt install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf';

/** The `-march` and `-mabi` of a build, or of a set of installed libraries. */
export interface Target {
  readonly march: string;
  readonly mabi: string;
}

/** A compiler with its C library: all that differs between one and another. */
export interface Toolchain {
  readonly command: string;
  /** picolibc needs our runtime. newlib brings its own start-up code and system calls, in libgloss. */
  readonly library: 'picolibc' | 'newlib' | undefined;
  /** For every step, before the user's flags. */
  readonly flags: readonly string[];
  /** For each target that the C library is installed for. */
  multilibs(): Target[];
  /** The end of a link's command line. `libraries` is one of `multilibs`, unless the user wants none. */
  linkFlags(libraries: Target, userFlags: readonly string[], scratch: string): string[];
}

export function targetFlags({ march, mabi }: Target): string[] {
  return [`-march=${march}`, `-mabi=${mabi}`];
}
