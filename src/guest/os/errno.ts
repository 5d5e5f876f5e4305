/** Linux's generic error numbers, which need not be the host's. */
export const enum Errno {
  EPERM = 1,
  ENOENT = 2,
  ESRCH = 3,
  ENXIO = 6,
  EBADF = 9,
  EAGAIN = 11,
  ENOMEM = 12,
  EACCES = 13,
  EFAULT = 14,
  EEXIST = 17,
  ENODEV = 19,
  ENOTDIR = 20,
  EISDIR = 21,
  EINVAL = 22,
  EMFILE = 24,
  ENOTTY = 25,
  ESPIPE = 29,
  ERANGE = 34,
  ENAMETOOLONG = 36,
  ENOSYS = 38,
  ENOTEMPTY = 39,
  ELOOP = 40,
  EOVERFLOW = 75,
  EILSEQ = 84,
  ETIMEDOUT = 110,
}

/** A system call fails in a way that the guest may handle: it gets `-errno` and runs on. */
export class CallFailure extends Error {
  constructor(readonly errno: Errno) {
    super(`errno ${errno}`);
  }
}

export function fail(errno: Errno): never {
  throw new CallFailure(errno);
}
