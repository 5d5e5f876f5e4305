import { createHash } from 'node:crypto';
import { truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { GuestError } from '#src/input/errors.js';
import { scratchFolder } from '../../support/tools.js';
import { BREAK, BUFFER, CREATE, CWD, E, folderWith, O, READ_ONLY, start, UNMAPPED } from './process.js';

const scratch = scratchFolder();
const dir = folderWith(scratch, { digits: '0123456789', 'sub/other': 'x' });
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const MIB = 2 ** 20;

function vector(guest, spans) {
  guest.memory.write(BUFFER + 4096, new Uint8Array(Uint32Array.from(spans.flat()).buffer));
  return [BUFFER + 4096, spans.length];
}

describe('descriptors', () => {
  it('hash each output stream and hand it on', () => {
    let seen = '';
    const guest = start(dir, { stdout: (bytes) => (seen += Buffer.from(bytes)) });
    guest.write(1, 'hello ');
    guest.write(2, 'oops');
    guest.write(guest.open('/dev/stdout', CREATE), 'world');
    expect(guest.write(guest.open('/dev/null', CREATE), 'lost')).toBe(4);
    expect(seen).toBe('hello world');
    expect(guest.linux.finish()).toMatchObject({ stdoutSha256: sha256('hello world'), stderrSha256: sha256('oops') });
    expect(guest.files()).toEqual({});
  });

  it('scatter and gather', () => {
    const guest = start(dir);
    const spans = vector(guest, [
      [BUFFER + 8, 3],
      [0, 0],
      [BUFFER, 8],
    ]);
    expect(guest.call('readv', guest.open('digits'), ...spans)).toBe(10);
    expect(guest.bytes(BUFFER, 11).toString()).toBe('3456789\x00012');
    expect(guest.call('writev', guest.open('out', CREATE), ...spans)).toBe(11);
    expect(guest.files()).toEqual({ out: '0123456789\0' });
    expect(guest.call('writev', 1, BUFFER, 1025)).toBe(E.EINVAL);
  });

  it('move several megabytes in one call', () => {
    const guest = start(dir);
    const text = 'abcdefg'.repeat(MIB / 2);
    const fd = guest.open('big', O.RDWR | O.CREAT);
    expect(guest.write(fd, text)).toBe(text.length);
    guest.seek(fd, 1, 0);
    expect(sha256(guest.read(fd, 4 * MIB))).toBe(sha256(text.slice(1)));
  });

  it('seek past 4 GiB in a file that is never loaded', () => {
    const folder = folderWith(scratch, { sparse: 'head' });
    truncateSync(join(folder, 'sparse'), 2 ** 33);
    const guest = start(folder);
    const fd = guest.open('sparse');
    expect(guest.seek(fd, -2, 2)).toBe(2 ** 33 - 2);
    expect(guest.read(fd, 9)).toBe('\0\0');
    expect(guest.seek(fd, 1 - 2 ** 33, 1)).toBe(1);
    expect(guest.read(fd, 3)).toBe('ead');
  });

  it('refuse what they cannot do', () => {
    const guest = start(dir);
    expect([guest.read(1, 1), guest.write(0, 'x'), guest.read(-1, 1), guest.call('close', 7)]).toEqual(
      Array(4).fill(E.EBADF),
    );
    expect(guest.seek(1, 0, 1)).toBe(E.ESPIPE);
    expect(guest.seek(guest.open('digits'), 0, 9)).toBe(E.EINVAL);
    expect(guest.call('ioctl', 1, 0x5401, BUFFER)).toBe(E.ENOTTY);
  });

  it('run out at 1024, and reuse the lowest', () => {
    const guest = start(dir);
    for (let fd = 3; fd < 1024; fd++) guest.open('digits');
    expect(guest.open('out', CREATE)).toBe(E.EMFILE);
    guest.call('close', 1);
    expect(guest.open('digits')).toBe(1);
    expect(guest.files()).toEqual({});
  });

  it('give EFAULT for a bad pointer, and consume nothing', () => {
    const guest = start(dir);
    const fd = guest.open('digits');
    const calls = [
      ['read', fd, READ_ONLY, 4],
      ['read', fd, BUFFER, -1],
      [
        'readv',
        fd,
        ...vector(guest, [
          [BUFFER, 2],
          [UNMAPPED, 2],
        ]),
      ],
      ['write', 1, READ_ONLY + 4095, 2],
      ['writev', 1, UNMAPPED, 1],
      ['openat', CWD, 0, 0],
      ['llseek', fd, 0, 0, UNMAPPED, 1],
      ['statx', CWD, 'digits', 0, 0, READ_ONLY],
      ['clock_gettime64', 0, UNMAPPED],
      ['gettimeofday', UNMAPPED, 0],
    ];
    for (const call of calls) expect(guest.call(...call), call[0]).toBe(E.EFAULT);
    expect(guest.read(fd, 2)).toBe('01');
  });
});

describe('paths', () => {
  it('must be well formed', () => {
    const guest = start(dir);
    expect(guest.open('')).toBe(E.ENOENT);
    expect(guest.open('digits/')).toBe(E.ENOTDIR);
    expect(guest.open('digits', O.DIRECTORY)).toBe(E.ENOTDIR);
    expect(guest.open('new/', CREATE)).toBe(E.EISDIR);
    expect(guest.open('x'.repeat(256), CREATE)).toBe(E.ENAMETOOLONG);
    expect(guest.open('./'.repeat(2048))).toBe(E.ENAMETOOLONG);
    guest.memory.write(BUFFER, Uint8Array.of(0xe9, 0));
    expect(guest.open(BUFFER, CREATE)).toBe(E.EILSEQ);
  });

  it('are not replaced against the wish of the caller, nor moved if they are folders', () => {
    const { call } = start(dir);
    expect(call('renameat2', CWD, 'digits', CWD, 'sub/other', 1)).toBe(E.EEXIST);
    expect(call('renameat2', CWD, 'digits', CWD, 'sub', 0)).toBe(E.EISDIR);
    expect(call('renameat2', CWD, 'sub', CWD, 'moved', 0)).toBe(E.EPERM);
    expect(call('unlinkat', CWD, 'sub', 0x200)).toBe(E.EPERM);
  });

  it('have a status that says nothing of the host', () => {
    const twin = folderWith(scratch, { digits: '9876543210' });
    utimesSync(join(twin, 'digits'), 5, 5);
    const guest = start(dir);
    const status = guest.stat('digits');
    expect(status).toMatchObject({ type: 0o100000, size: 10 });
    expect(start(twin).stat('digits').raw).toEqual(status.raw);
    expect(guest.stat('sub/other').inode).not.toBe(status.inode);
    expect(guest.stat('', 0x1000, guest.open('digits')).inode).toBe(status.inode);
  });
});

describe('the bound on written files', () => {
  it('counts all files, and the holes in them', () => {
    const guest = start(dir, { outputMiB: 1 });
    const fd = guest.open('a', CREATE);
    guest.seek(fd, MIB - 1, 0);
    expect(guest.write(fd, 'x')).toBe(1);
    expect(() => guest.write(guest.open('b', CREATE), 'x')).toThrow(/raise guest\.outputMiB/);
  });

  it('gets back what is truncated, or unlinked and closed', () => {
    const guest = start(dir, { outputMiB: 1 });
    const text = 'x'.repeat(MIB);
    for (let turn = 0; turn < 4; turn++) {
      const fd = guest.open('temporary', CREATE);
      expect(guest.write(fd, text)).toBe(MIB);
      if (turn % 2) guest.call('unlinkat', CWD, 'temporary', 0);
      guest.call('close', fd);
    }
    expect(guest.files()).toEqual({});
  });
});

describe('brk', () => {
  it('grows, and reads zero after shrinking and growing again', () => {
    const { call, memory } = start(dir);
    expect(call('brk', 0)).toBe(BREAK);
    expect(call('brk', BREAK + 9000)).toBe(BREAK + 9000);
    memory.write(BREAK, Buffer.alloc(9000, 7));
    expect(call('brk', BREAK + 1)).toBe(BREAK + 1);
    expect(() => memory.load(BREAK + 5000, 1)).toThrow();
    call('brk', BREAK + 9000);
    expect([...memory.read(BREAK, 9000)]).toEqual([7, ...Array(8999).fill(0)]);
  });

  it('stays put below its start and before a mapped page', () => {
    const { call, memory } = start(dir);
    memory.map(0x20_0000, 1, 3);
    for (const wanted of [BREAK - 1, 0x20_0001, -1]) expect(call('brk', wanted)).toBe(BREAK);
    expect(call('brk', 0x20_0000)).toBe(0x20_0000);
  });
});

describe('the process', () => {
  it('reads the clock that it is given', () => {
    const guest = start(dir, { nanoseconds: () => 5_123_456_789.5 });
    expect(guest.call('clock_gettime64', 1, BUFFER)).toBe(0);
    expect(guest.call('gettimeofday', BUFFER + 16, 0)).toBe(0);
    expect([...new Int32Array(guest.memory.read(BUFFER, 24).buffer)]).toEqual([5, 0, 123_456_789, 0, 5, 123_456]);
    expect(guest.call('clock_gettime64', 99, BUFFER)).toBe(E.EINVAL);
  });

  it.each(['exit', 'exit_group'])('ends by %s with the low byte of its code', (name) => {
    const { call, linux } = start(dir);
    expect(linux.exitCode).toBeUndefined();
    call(name, -2);
    expect([linux.exitCode, linux.finish().exitCode]).toEqual([254, 254]);
  });

  it('aborts on a signal to itself, and can reach no other', () => {
    const { call } = start(dir);
    const [pid, tid] = [call('getpid'), call('gettid')];
    for (const target of [
      ['kill', pid],
      ['tkill', tid],
      ['tgkill', pid, tid],
    ]) {
      expect(() => call(...target, 6)).toThrow(new GuestError('the program aborted (signal 6)'));
    }
    expect([call('kill', pid, 0), call('kill', pid + 1, 9)]).toEqual([0, E.ESRCH]);
  });

  it('stops at a call that we lack', () => {
    const { call } = start(dir);
    expect(call('riscv_flush_icache', 1, 2, 0)).toBe(0);
    expect(() => call(220)).toThrow(GuestError);
    expect(() => call(220)).toThrow('unsupported system call 220 (clone); build with');
    expect(() => call(9999)).toThrow('unsupported system call 9999; build with');
  });
});
