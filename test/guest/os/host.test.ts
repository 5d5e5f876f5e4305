import { spawn as spawnAsync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fingerprint, Host } from '#src/guest/os/host.js';
import { InputError } from '#src/input/errors.js';
import { ROOT, scratchFolder, spawn } from '../../support/tools.js';
import { CREATE, E, folderWith, O, start } from './process.js';

const scratch = scratchFolder();
const isStale = (dir, inputs) => Object.entries(inputs).some(([path, hash]) => fingerprint(dir, path) !== hash);

describe('executions on one host', () => {
  it('see neither the writes of another nor a file that appears later', () => {
    const dir = folderWith(scratch, { log: 'old' });
    const first = start(dir);
    first.write(first.open('log', O.WRONLY | O.APPEND), ' new');
    expect(first.slurp('late')).toBe(E.ENOENT);
    expect(first.files()).toEqual({ log: 'old new' });
    writeFileSync(join(dir, 'late'), 'x');
    const second = start(first.host);
    expect([second.slurp('log'), second.slurp('late')]).toEqual(['old', E.ENOENT]);
  });

  it('stop if an input changes between them', () => {
    const dir = folderWith(scratch, { input: 'old' });
    const first = start(dir);
    first.slurp('input');
    writeFileSync(join(dir, 'input'), 'changed');
    expect(() => start(first.host).slurp('input')).toThrow(/input: cannot read: it changed during the run/);
    expect(isStale(dir, first.host.inputs())).toBe(true);
  });

  it('read more files at once than the host keeps open', () => {
    const names = Array.from({ length: 40 }, (_, i) => `f${i}`);
    const guest = start(folderWith(scratch, Object.fromEntries(names.map((name) => [name, name]))));
    const fds = names.map((name) => guest.open(name));
    expect(fds.map((fd) => guest.read(fd, 1)).map((head, i) => head + guest.read(fds[i], 9))).toEqual(names);
  });

  it('need their folder and their input to exist', () => {
    expect(() => new Host({ dir: join(scratch, 'none') })).toThrow(InputError);
    expect(() => new Host({ dir: scratch, stdin: join(scratch, 'none') })).toThrow(/none: cannot read: no such file/);
    expect(() => new Host({ dir: scratch, stdin: scratch })).toThrow(/it is a folder/);
  });
});

describe('the record of inputs', () => {
  it('has the hash of what was found, and null for what was not', () => {
    const guest = start(folderWith(scratch, { used: 'abc', unused: 'x' }));
    guest.slurp('./used');
    guest.stat('absent');
    expect(guest.host.inputs()).toEqual({ used: createHash('sha256').update('abc').digest('hex'), absent: null });
  });

  it.each([
    ['a file is edited', (dir) => writeFileSync(join(dir, 'v1/data'), '3')],
    ['a link is pointed elsewhere', (dir) => [rmSync(join(dir, 'current')), symlinkSync('v2', join(dir, 'current'))]],
    ['a missing folder is made', (dir) => mkdirSync(join(dir, 'out'))],
  ])('goes stale when %s', (_, change) => {
    const dir = folderWith(scratch, { 'v1/data': '1', 'v2/data': '2' });
    symlinkSync('v1', join(dir, 'current'));
    const guest = start(dir);
    guest.slurp('current/data');
    guest.open('out/result', CREATE);
    const inputs = guest.host.inputs();
    expect(isStale(dir, inputs)).toBe(false);
    change(dir);
    expect(isStale(dir, inputs)).toBe(true);
  });
});

describe('standard input', () => {
  const file = join(folderWith(scratch, { input: 'abcdef' }), 'input');

  /** Node's arguments for a process in which each of `executions` prints a line with the result of one read of 4. */
  const reader = (passThrough, executions) => [
    '--input-type=module',
    '-e',
    `import { writeSync } from 'node:fs';
     import { Memory } from '#src/guest/memory.js';
     import { Host } from '#src/guest/os/host.js';
     import { Linux } from '#src/guest/os/linux.js';
     const host = new Host({ dir: '.', passThrough: ${passThrough} });
     writeSync(2, 'ready');
     for (let i = 0; i < ${executions}; i++) {
       const [memory, x] = [new Memory(1), new Int32Array(32)];
       memory.map(4096, 4, 3);
       [x[17], x[11], x[12]] = [63, 4096, 4];
       new Linux({ host, memory, programBreak: 0, outputMiB: 1 }).call(x);
       writeSync(1, Buffer.from(memory.read(4096, x[10])) + '\\n');
     }
     host.close();`,
  ];

  /** Feeds the pieces with pauses between them, and never closes the stream. */
  async function feed(args, pieces) {
    const child = spawnAsync(process.execPath, args, { cwd: ROOT, timeout: 30_000 });
    const [output, closed] = [child.stdout.toArray(), once(child, 'close')];
    await once(child.stderr, 'data');
    for (const piece of pieces) {
      child.stdin.write(piece);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    return [(await closed)[0], (await output).join('')];
  }

  it.each([
    ['a file', file],
    ['bytes', Buffer.from('abcdef')],
  ])('from %s is seekable, and starts again each time', (_, stdin) => {
    const host = new Host({ dir: scratch, stdin });
    for (const guest of [start(host), start(host)]) {
      expect([guest.read(0, 4), guest.seek(0, -1, 2), guest.read(0, 4), guest.read(0, 4)]).toEqual([
        'abcd',
        5,
        'f',
        '',
      ]);
    }
    host.close();
  });

  it('from a pipe fills each read, and is replayed', async () => {
    expect(await feed(reader(false, 2), ['ab', 'cdef'])).toEqual([0, 'abcd\nabcd\n']);
  });

  it('from a pipe falls short at its end', () => {
    expect(spawn(process.execPath, reader(false, 2), { cwd: ROOT, input: 'ab' }).stdout).toBe('ab\nab\n');
  });

  it('is handed on as it comes when passing through', async () => {
    expect(await feed(reader(true, 1), ['ab'])).toEqual([0, 'ab\n']);
  });

  it('is not waited for unless it is read', async () => {
    expect(await feed(reader(false, 0), [])).toEqual([0, '']);
  });

  it('from a redirected file starts where the shell left it', () => {
    const fd = openSync(file, 'r');
    readSync(fd, Buffer.alloc(1));
    const { stdout } = spawn(process.execPath, reader(false, 2), { cwd: ROOT, stdio: [fd], input: undefined });
    closeSync(fd);
    expect(stdout).toBe('bcde\nbcde\n');
  });
});
