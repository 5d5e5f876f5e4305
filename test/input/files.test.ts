import { closeSync, mkdirSync, openSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FileSink } from '#src/guest/os/sinks.js';
import { checkWritable, destinationOf, writeUserFile } from '#src/input/files.js';
import { scratchFolder } from '../support/tools.js';

const folder = scratchFolder();
const at = (name) => join(folder, name);

test('a file that the shell has opened is added to, and not replaced', () => {
  writeFileSync(at('log'), 'old ');
  const descriptor = openSync(at('log'), 'a');
  checkWritable(`/dev/fd/${descriptor}`);
  writeUserFile(`/dev/fd/${descriptor}`, 'new');
  const sink = new FileSink(`/dev/fd/${descriptor}`);
  sink.write(Buffer.from(' streamed'));
  sink.commit();
  closeSync(descriptor);
  expect(readFileSync(at('log'), 'utf8')).toBe('old new streamed');
});

test('the name of a folder is refused as an output, though there is none yet', () => {
  expect(() => checkWritable(at('results/'))).toThrow('it is a folder');
});

test('two paths through links have one destination', () => {
  mkdirSync(at('real'));
  symlinkSync('real', at('link'));
  expect(destinationOf(at('link/out.csv'))).toBe(destinationOf(at('real/out.csv')));
});
