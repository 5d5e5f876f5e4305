import { readSync, writeSync } from 'node:fs';
import { errorCode } from '../../input/errors.js';

const RETRY_MS = 2;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/** An inherited pipe or terminal may be non-blocking, and Node has no synchronous poll to wait on it with. */
function retrying(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN' && errorCode(error) !== 'EINTR') throw error;
      Atomics.wait(neverSignalled, 0, 0, RETRY_MS);
    }
  }
}

/** Waits for the next bytes of a stream, up to `length`; none means its end. */
export function readSome(fd: number, length: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(length);
  const count = retrying(() => readSync(fd, bytes, 0, length, null));
  return bytes.subarray(0, count);
}

/** Reads by position, and falls short of `length` only at the end of the file. */
export function readAt(fd: number, position: number, length: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(length);
  let done = 0;
  while (done < length) {
    const count = readSync(fd, bytes, done, length - done, position + done);
    if (count === 0) break;
    done += count;
  }
  return bytes.subarray(0, done);
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += retrying(() => writeSync(fd, bytes, done));
}
