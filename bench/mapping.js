// The time to synthesize, place, route and check each RFUOP of the bundled workloads, in a process that starts cold.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Program } from '../dist/guest/program.js';
import { readElf } from '../dist/isa/elf-read.js';
import { configurationOf, mappingOf } from '../dist/rfu/mapping.js';
import { cli, execute, here, scratch } from './tools.js';

const SELF = fileURLToPath(import.meta.url);
let files;

/** Under `estimate`, so that the RFUOPs that will not route are among them. */
function compiled() {
  const { workloads } = JSON.parse(readFileSync(here('workloads/index.json'), 'utf8'));
  return Object.keys(workloads).map((name) => {
    const path = join(scratch, `${name}.elf`);
    cli(['compile', name, '-o', path, '--set', 'compiler.selection=all', '--set', 'rfu.mapping=estimate']);
    return path;
  });
}

const milliseconds = () => JSON.parse(execute(process.execPath, [SELF, ...(files ??= compiled())]));

export const MAPPING_MEASURES = {
  'map-median': [
    'The median mapping, in ms',
    'under 50',
    () => milliseconds().find((_, i, all) => i >= all.length / 2),
  ],
  'map-slowest': ['The slowest mapping, in ms', 'under 1000', () => milliseconds().at(-1)],
};

if (process.argv[1] === SELF) {
  const rfuops = process.argv.slice(2).flatMap((path) => new Program(readElf(readFileSync(path), path)).image.rfuops);
  const seen = new Set();
  const times = rfuops.flatMap(({ graph, isHandWritten }) => {
    const start = performance.now();
    const mapping = mappingOf([graph], 32, isHandWritten ? 'thorough' : 'quick');
    if (typeof mapping !== 'string') configurationOf(mapping, [graph], [0]);
    // The same logic on other registers is only looked up.
    const isNew = typeof mapping === 'string' || (!seen.has(mapping) && seen.add(mapping));
    return isNew ? performance.now() - start : [];
  });
  console.error(JSON.stringify(times.sort((a, b) => a - b)));
}
