// The time to read, load and compress a 2 MB file, each in a process that starts cold; and a program's on each memory.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CODECS } from '../dist/bitstream/codecs/models.js';
import { readBitFile } from '../dist/bitstream/file/read.js';
import { ARCHITECTURES } from '../dist/memories/models.js';
import { cli, execute, ratio, scratch, seconds } from './tools.js';

const SELF = fileURLToPath(import.meta.url);

/** Every logic frame is full and differs from every other, which is the most work. */
function dense(seed) {
  const path = join(scratch, `dense-${seed}.bit`);
  if (!existsSync(path))
    cli(['generate', 'bitstream', '--like', 'dense', '--part', 'xc7z010', '--seed', seed, '-o', path]);
  return path;
}

/** `runPhases` takes a command line. */
export function bitstreamMeasures(given, runPhases) {
  const file = () => given ?? dense('1');
  const from = () => (given ? [] : ['--from', dense('2')]);
  const command = (wordsOf) => () => ((words) => seconds(() => cli(['bitstream', ...words])))(wordsOf());
  const run = (memory) => () => runPhases(`run --set compiler.selection=all --set reconfig.memory=${memory}`);
  return Object.fromEntries([
    ['parse', ['Seconds to parse a file', 'under 0.3', () => Number(execute(process.execPath, [SELF, file()]))]],
    ...[...ARCHITECTURES.keys()].flatMap((memory) => [
      [
        `load-${memory}`,
        [
          `Seconds for bitstream load: ${memory}`,
          'under 2',
          command(() => ['load', file(), ...from(), '--set', `reconfig.memory=${memory}`]),
        ],
      ],
      [
        `run-${memory}`,
        [`run on phases with every RFUOP: ${memory} against fixed`, 'at most 1.3', ratio(run(memory), run('fixed'))],
      ],
    ]),
    ...[...CODECS].map(([codec, { isRelative }]) => [
      `compress-${codec}`,
      [
        `Seconds for bitstream compress: ${codec}`,
        'under 20',
        command(() => [
          'compress',
          file(),
          ...(isRelative ? from() : []),
          '--codec',
          codec,
          '-o',
          join(scratch, 'out'),
        ]),
      ],
    ]),
  ]);
}

if (process.argv[1] === SELF) {
  const start = performance.now();
  readBitFile(process.argv[2]);
  console.error((performance.now() - start) / 1000);
}
