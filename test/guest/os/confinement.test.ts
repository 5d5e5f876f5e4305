import { realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fingerprint } from '#src/guest/os/host.js';
import { scratchFolder, spawn } from '../../support/tools.js';
import { CREATE, CWD, E, folderWith, O, start } from './process.js';

const outer = realpathSync(
  folderWith(scratchFolder(), {
    secret: 'no',
    'dir-twin/secret': 'no',
    'dir/in': 'yes',
    'dir/sub/deep': 'yes',
    'dir/..dots': 'yes',
  }),
);
const dir = join(outer, 'dir');
const links = {
  'dir/up': '..',
  'dir/out': '../secret',
  'dir/out-absolute': join(outer, 'secret'),
  'dir/out-dangling': '../nothing',
  'dir/chain': 'out',
  'dir/in-absolute': join(dir, 'in'),
  'dir/sub/back': '../in',
  'dir/loop': 'loop',
  alias: 'dir',
};
for (const [path, target] of Object.entries(links)) symlinkSync(target, join(outer, path));
spawn('mkfifo', [join(dir, 'fifo')]);

describe('a guest in its folder', () => {
  it.each([
    '..',
    '../secret',
    '../nothing',
    'sub/../../secret',
    '../dir-twin/secret',
    '../dir-twin/../dir/in',
    '<outer>/secret',
    '<outer>/dir/../secret',
    'up/secret',
    'out',
    'out-absolute',
    'out-dangling',
    'chain',
    'fifo',
  ])('is refused %s', (pattern) => {
    const guest = start(dir);
    const path = pattern.replace('<outer>', outer);
    expect([
      guest.open(path),
      guest.open(path, CREATE),
      guest.stat(path),
      guest.call('faccessat', CWD, path, 0),
    ]).toEqual(Array(4).fill(E.EACCES));
    expect(guest.files()).toEqual({});
    expect(fingerprint(dir, path)).toBeNull();
  });

  it.each([
    'in',
    '..dots',
    'sub/../in',
    'sub/back',
    'in-absolute',
    '../dir/in',
    '<outer>/dir/in',
    '<outer>/alias/sub/deep',
  ])('reads %s', (pattern) => {
    const path = pattern.replace('<outer>', outer);
    expect(start(dir).slurp(path)).toBe('yes');
    expect(start(join(outer, 'alias')).slurp(path)).toBe('yes');
  });

  it('cannot rename or unlink across the boundary', () => {
    const { call } = start(dir);
    expect(call('renameat2', CWD, '../secret', CWD, 'mine', 0)).toBe(E.EACCES);
    expect(call('renameat2', CWD, 'in', CWD, 'up/planted', 0)).toBe(E.EACCES);
    expect(call('unlinkat', CWD, 'up/secret', 0)).toBe(E.EACCES);
  });

  it('cannot get out by moving a link up, or by starting from an open folder', () => {
    const guest = start(dir);
    expect(guest.call('renameat2', CWD, 'sub/back', CWD, 'moved', 0)).toBe(0);
    expect(guest.open('moved')).toBe(E.EACCES);
    const sub = guest.open('sub', O.DIRECTORY);
    expect(guest.read(guest.call('openat', sub, 'deep', 0), 9)).toBe('yes');
    expect(guest.call('openat', sub, '../../secret', 0)).toBe(E.EACCES);
  });

  it('gives up on a loop of links', () => {
    expect(start(dir).open('loop')).toBe(E.ELOOP);
  });
});
