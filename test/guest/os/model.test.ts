import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { saveFiles } from '#src/guest/os/output.js';
import { scratchFolder } from '../../support/tools.js';
import { CWD, E, folderWith, O, start } from './process.js';

const scratch = scratchFolder();
const INITIAL = { a: 'the first file', 'sub/b': 'the second file, which is longer' };
const FILES = ['a', 'sub/b', 'new', 'sub/new'];

function world() {
  const dir = folderWith(scratch, INITIAL);
  fs.symlinkSync('a', join(dir, 'to-a'));
  fs.symlinkSync('sub', join(dir, 'to-sub'));
  fs.symlinkSync('../new', join(dir, 'sub/to-new'));
  return dir;
}

const movable = fc.constantFrom(...FILES, ...FILES, './sub/../a', 'to-sub//b');
const anyPath = fc.oneof(movable, fc.constantFrom('to-a', 'sub/to-new', 'sub', 'a/x', 'missing/x', 'missing/../a'));
const slot = fc.nat(7);
const flags = fc.tuple(
  fc.constantFrom('RDONLY', 'WRONLY', 'RDWR', 'RDWR'),
  fc.subarray(['CREAT', 'EXCL', 'TRUNC', 'APPEND']),
);
const operation = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(
      fc.constant('open'),
      anyPath,
      flags.map((names) => names.flat()),
    ),
  },
  { weight: 3, arbitrary: fc.tuple(fc.constant('read'), slot, fc.integer({ min: 1, max: 40 })) },
  { weight: 3, arbitrary: fc.tuple(fc.constant('write'), slot, fc.string({ minLength: 1 })) },
  { weight: 2, arbitrary: fc.tuple(fc.constant('seek'), slot, fc.integer({ min: -10, max: 30 }), fc.nat(2)) },
  fc.tuple(fc.constant('close'), slot),
  fc.tuple(fc.constant('unlink'), anyPath),
  fc.tuple(
    fc.constant('rename'),
    movable,
    anyPath.filter((path) => path !== 'sub'),
  ),
  fc.tuple(fc.constant('size'), anyPath),
);

/** The same operations on the host's kernel. Node has no lseek, so only the position is kept by hand. */
function kernel(dir) {
  const open = new Map();
  const at = (path) => `${dir}/${path}`;
  return {
    descriptors: open,
    open(path, names) {
      const fd = fs.openSync(
        at(path),
        names.reduce((all, name) => all | fs.constants[`O_${name}`], 0),
      );
      let number = 3;
      while (open.has(number)) number++;
      open.set(number, { fd, position: 0, appends: names.includes('APPEND') });
      return number;
    },
    read(number, length) {
      const file = open.get(number);
      const bytes = Buffer.alloc(length);
      const count = fs.readSync(file.fd, bytes, 0, length, file.position);
      file.position += count;
      return bytes.toString('latin1', 0, count);
    },
    write(number, text) {
      const file = open.get(number);
      const count = fs.writeSync(file.fd, text, file.position, 'latin1');
      file.position = file.appends ? fs.fstatSync(file.fd).size : file.position + count;
      return count;
    },
    seek(number, offset, whence) {
      const file = open.get(number);
      const target = offset + [0, file.position, fs.fstatSync(file.fd).size][whence];
      return target < 0 ? E.EINVAL : (file.position = target);
    },
    close(number) {
      fs.closeSync(open.get(number).fd);
      open.delete(number);
    },
    unlink: (path) => fs.unlinkSync(at(path)),
    rename: (from, to) => fs.renameSync(at(from), at(to)),
    size: (path) => (fs.statSync(at(path)).isFile() ? fs.statSync(at(path)).size : 'folder'),
  };
}

function simulated(guest) {
  return {
    ...guest,
    open: (path, names) =>
      guest.open(
        path,
        names.reduce((all, name) => all | O[name], 0),
      ),
    close: (fd) => guest.call('close', fd),
    unlink: (path) => guest.call('unlinkat', CWD, path, 0),
    rename: (from, to) => guest.call('renameat2', CWD, from, CWD, to, 0),
    size(path) {
      const status = guest.stat(path);
      return status.type === 0o40000 ? 'folder' : (status.size ?? status);
    },
  };
}

function outcome(action) {
  try {
    return action() ?? 0;
  } catch (error) {
    return E[error.code] ?? error;
  }
}

it.runIf(process.platform === 'linux')(
  'answers random file operations as the kernel does, and leaves the disk alone',
  () => {
    const ours = world();
    const property = fc.property(fc.array(operation, { minLength: 20, maxLength: 60, size: 'max' }), (operations) => {
      const theirs = world();
      const [model, guest] = [kernel(theirs), start(ours)];
      const subject = simulated(guest);
      for (const [name, ...args] of operations) {
        if (typeof args[0] === 'number') {
          if (model.descriptors.size === 0) continue;
          args[0] = [...model.descriptors.keys()][args[0] % model.descriptors.size];
          // A folder's offsets depend on the file system.
          if (name === 'seek' && fs.fstatSync(model.descriptors.get(args[0]).fd).isDirectory()) continue;
        }
        expect(subject[name](...args), `${name} ${args}`).toEqual(outcome(() => model[name](...args)));
      }
      for (const number of [...model.descriptors.keys()]) model.close(number);

      const saved = folderWith(scratch, INITIAL);
      saveFiles(guest.linux.finish(), saved);
      for (const path of [...FILES, 'to-a', 'sub/to-new']) {
        const isFile = fs.lstatSync(join(theirs, path), { throwIfNoEntry: false })?.isFile();
        if (isFile) expect(fs.readFileSync(join(saved, path))).toEqual(fs.readFileSync(join(theirs, path)));
        else expect(guest.files()).not.toHaveProperty([path]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
    expect(fs.readdirSync(ours).sort()).toEqual(['a', 'sub', 'to-a', 'to-sub']);
    for (const [path, text] of Object.entries(INITIAL)) expect(fs.readFileSync(join(ours, path), 'utf8')).toBe(text);
  },
);
