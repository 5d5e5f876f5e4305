/** The user's input is at fault: exit status 2. The message names the file, the place, the cause and the mend. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** The guest program faulted, needs something that we lack, or hit a limit: exit status 3. */
export class GuestError extends Error {
  override readonly name = 'GuestError';
}

export const enum Status {
  OurFault = 1,
  BadInput = 2,
  GuestFault = 3,
}

/** An error as the user is told of it, in a form that can be stored or sent between threads. */
export interface Failure {
  readonly message: string;
  readonly status: number;
}

export function failureOf(error: unknown): Failure {
  if (error instanceof InputError) return { message: error.message, status: Status.BadInput };
  if (error instanceof GuestError) return { message: error.message, status: Status.GuestFault };
  return { message: `internal error: ${causeOf(error)}`, status: Status.OurFault };
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a file is in the way',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ELOOP: 'too many symbolic links',
  ENAMETOOLONG: 'the name is too long',
};

/** The `code` of a failed system call, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** What went wrong, in a few words and without Node's decoration. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[errorCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}
