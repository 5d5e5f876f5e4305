import { readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { differenceOf, saveFiles } from '#src/guest/os/output.js';
import { FileSink } from '#src/guest/os/sinks.js';
import { InputError } from '#src/input/errors.js';
import { ROOT, scratchFolder, spawn } from '../../support/tools.js';
import { folderWith } from './process.js';

const scratch = scratchFolder();
const output = (files, rest = {}) => ({
  exitCode: 0,
  stdoutSha256: 'o',
  stderrSha256: 'e',
  files: new Map(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])),
  ...rest,
});

it.each([
  [undefined, output({ a: '1' })],
  ['standard output', output({ a: '1' }, { stdoutSha256: 'x' })],
  ['standard error', output({ a: '1' }, { stderrSha256: 'x' })],
  ['the exit code', output({ a: '1' }, { exitCode: 1 })],
  ['file a', output({ a: '2' })],
  ['file a', output({})],
  ['file b', output({ a: '1', b: '' })],
])('names the difference between two executions: %s', (difference, other) => {
  expect(differenceOf(output({ a: '1' }), other)).toBe(difference);
});

describe('saving files', () => {
  it('makes their folders', () => {
    const outDir = join(folderWith(scratch), 'new');
    saveFiles(output({ 'x/y/z': 'deep' }), outDir);
    expect(readFileSync(join(outDir, 'x/y/z'), 'utf8')).toBe('deep');
  });

  it.each(['folder-link/new/file', 'file-link', 'dangling', '../kept'])('writes nothing if one is %s', (path) => {
    const outer = folderWith(scratch, { kept: 'kept', 'out/first': 'old' });
    symlinkSync('..', join(outer, 'out/folder-link'));
    symlinkSync('../kept', join(outer, 'out/file-link'));
    symlinkSync('../nothing', join(outer, 'out/dangling'));
    expect(() => saveFiles(output({ first: 'new', [path]: 'new' }), join(outer, 'out'))).toThrow(InputError);
    expect(readdirSync(outer).sort()).toEqual(['kept', 'out']);
    expect(['kept', 'out/first'].map((name) => readFileSync(join(outer, name), 'utf8'))).toEqual(['kept', 'old']);
  });
});

describe('a file sink', () => {
  it.each([
    ['commit', 3_000_000],
    ['discard', 3],
  ])('touches the folder only on commit (%s)', (end, size) => {
    const folder = folderWith(scratch, { out: 'old' });
    const sink = new FileSink(join(folder, 'out'));
    for (let i = 0; i < 3; i++) sink.write(Buffer.alloc(1_000_000));
    expect([readdirSync(folder), statSync(join(folder, 'out')).size]).toEqual([['out'], 3]);
    sink[end]();
    expect([readdirSync(folder), statSync(join(folder, 'out')).size]).toEqual([['out'], size]);
  });

  it('refuses a bad path before the run', () => {
    expect(() => new FileSink(join(scratch, 'none/out'))).toThrow(/cannot write: no such file/);
  });

  it('writes a pipe in place', () => {
    const fifo = join(folderWith(scratch), 'fifo');
    const script = `import { FileSink } from '#src/guest/os/sinks.js';
      const sink = new FileSink(process.argv[1]); sink.write(Buffer.from('piped')); sink.commit();`;
    const shell = 'mkfifo "$2"; "$0" --input-type=module -e "$1" "$2" & cat "$2"; wait';
    expect(spawn('sh', ['-c', shell, process.execPath, script, fifo], { cwd: ROOT }).stdout).toBe('piped');
    expect(statSync(fifo).isFIFO()).toBe(true);
  });
});

it.each([
  ['(sleep 0.3; wc -c)', '2000000'],
  ['head -c 3', 'xxx'],
])('writes through a non-blocking pipe to %s', (consumer, expected) => {
  const script = `import { descriptorSink } from '#src/guest/os/sinks.js';
    process.stdout._handle.setBlocking(false);
    const sink = descriptorSink(1); sink(Buffer.alloc(1e6, 'x')); sink(Buffer.alloc(1e6, 'x')); console.error('done');`;
  const result = spawn('sh', ['-c', `"$0" --input-type=module -e "$1" | ${consumer}`, process.execPath, script], {
    cwd: ROOT,
  });
  expect([result.stdout.trim(), result.stderr]).toEqual([expected, 'done\n']);
});
