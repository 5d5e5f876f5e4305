import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/tools.js';
import { BUFFER, CWD, E, folderWith, O, start } from './process.js';

const scratch = scratchFolder();
// From newlib's headers.
const [OPEN, LINK, UNLINK, MKDIR, ACCESS, STAT, FSTAT, LSEEK] = [1024, 1025, 1026, 1030, 1033, 1038, 80, 62];
const [APPEND, CREAT, TRUNC, EXCL] = [0x8, 0x200, 0x400, 0x800];
const ENAMETOOLONG = -91;

describe("newlib's calls", () => {
  it('open with its own flags', () => {
    const { call, write, files } = start(folderWith(scratch, { kept: 'old', cut: 'old' }));
    write(call(OPEN, 'kept', O.WRONLY | CREAT | APPEND), '+');
    write(call(OPEN, 'cut', O.WRONLY | CREAT | TRUNC), '+');
    write(call('openat', -2, 'new', O.WRONLY | CREAT | EXCL), '+');
    write(call(OPEN, 'kept', O.WRONLY | O.CREAT | O.APPEND), 'linux');
    expect(call(OPEN, 'new', O.WRONLY | CREAT | EXCL)).toBe(E.EEXIST);
    expect(call(OPEN, 'x'.repeat(300), 0)).toBe(ENAMETOOLONG);
    expect(files()).toEqual({ kept: 'old+linux', cut: '+', new: '+' });
  });

  it('seek, and give a status and the time in its layouts', () => {
    const { call, read, bytes } = start(folderWith(scratch, { data: 'abcdef' }), { nanoseconds: () => 5_000_007_000 });
    const fd = call(OPEN, 'data', 0);
    expect([call(LSEEK, fd, -2, 2), read(fd, 9)]).toEqual([4, 'ef']);
    for (const [number, file] of [
      [FSTAT, fd],
      [STAT, 'data'],
    ]) {
      expect(call(number, file, BUFFER)).toBe(0);
      expect([bytes(BUFFER + 16, 4).readInt32LE(), bytes(BUFFER + 48, 4).readInt32LE()]).toEqual([0o100644, 6]);
    }
    call('gettimeofday', BUFFER);
    expect([bytes(BUFFER, 8).readBigInt64LE(), bytes(BUFFER + 8, 4).readInt32LE()]).toEqual([5n, 7]);
  });

  it('rename by a link and an unlink', () => {
    const { call, files } = start(folderWith(scratch, { from: 'text' }));
    expect([call(MKDIR, 'made'), call(LINK, 'from', 'made/to'), call(UNLINK, 'from')]).toEqual([0, 0, 0]);
    expect(call(ACCESS, 'from', 0)).toBe(E.ENOENT);
    expect(files()).toEqual({ 'made/to': 'text' });
  });
});

it('a folder that is made in the place of a link shows nothing of what the link led to', () => {
  const dir = folderWith(scratch);
  symlinkSync(folderWith(scratch, { outside: 'text' }), join(dir, 'link'));
  const { call, slurp } = start(dir);
  expect([call('unlinkat', CWD, 'link', 0), call(MKDIR, 'link'), slurp('link/outside')]).toEqual([0, 0, E.ENOENT]);
});

it("musl's tmpfile is held in memory, and is no part of the output", () => {
  const { open, write, seek, read, files } = start(folderWith(scratch));
  const fd = open('/tmp/tmpfile_AbCdEf', O.RDWR | O.CREAT | O.EXCL);
  expect([write(fd, 'text'), seek(fd, 1, 0), read(fd, 9), files()]).toEqual([4, 1, 'ext', {}]);
});

it('random bytes are the same in every execution', () => {
  const [first, second] = [0, 1].map(() => start(folderWith(scratch)).slurp('/dev/urandom'));
  expect(new Set(first).size).toBe(256);
  expect(second).toBe(first);
});
