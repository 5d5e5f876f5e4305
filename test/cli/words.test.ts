import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dispatch } from '#src/cli/dispatch.js';
import { ROOT, scratchFolder, spawn } from '../support/tools.js';

const cwd = scratchFolder();
const same = join(cwd, 'same');

test.each([
  ['sweep --compile-once=yes', '--compile-once takes no value'],
  ['run crc32 --no-rfu=1', '--no-rfu takes no value'],
  ['bitstream load a.bit --compare=on', '--compare takes no value'],
  ['sweep sad --workloads dct', '--workloads is given beside'],
  ['replay h264-like --trace=out.yaml', '--trace is given beside'],
  ['sweep -', '- names no file'],
  ['-- run', 'unknown command --'],
  ['bitstream -- info', 'remove what follows --'],
  ['sweep --json --csv /dev/stdout', '--json and --csv /dev/stdout both want'],
  [`compile crc32 -o ${same} --stdout ${same}`, 'two outputs would go to this file'],
])('%s is refused', (line, message) => expect(dispatch(line.split(' '))).rejects.toThrow(message));

test('a file that is sent to standard output has it alone', () => {
  const line = '"$0" "$1" generate tasks --tasks 1 -o /dev/stdout | cat';
  expect(spawn('sh', ['-c', line, process.execPath, join(ROOT, 'dist/cli/main.js')], { cwd })).toMatchObject({
    stdout: expect.stringMatching(/^width,height,start,end\n[\d,]+\n$/),
    stderr: expect.stringContaining('/dev/stdout'),
  });
});
