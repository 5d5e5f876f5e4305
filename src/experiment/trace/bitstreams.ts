/** The bits of a trace's modules: .bit files, or else synthetic rows. */
import { caveatsOf } from '../../bitstream/file/read.js';
import { partlyOverlapping } from '../../bitstream/frames.js';
import { clbFramesOf } from '../../bitstream/parts.js';
import type { Module } from '../../memories/configuration-memory.js';
import type { Config } from '../config.js';
import { modulesOf, placelessNotices, readerOfBits, standInBits, storedRows } from '../fabric.js';
import { chosen, type Plugins } from '../plugins.js';
import { hasOnlyASize, type Trace } from './file.js';

export function usesSyntheticRows(trace: Trace, config: Config, plugins: Plugins): boolean {
  return readerOfBits(config, plugins) !== undefined && trace.modules.some(hasOnlyASize);
}

export function traceModules(trace: Trace, config: Config, plugins: Plugins): { modules: Module[]; notices: string[] } {
  const { memory, accounting } = config.reconfig;
  const { keys, architecture } = chosen(plugins.memories, memory);
  const isPaper = accounting === 'paper' && keys.includes('accounting');
  const files = new Set(trace.modules.flatMap(({ bitstream }) => bitstream ?? []));
  const counted = new Map([...files].map((own) => [own, isPaper ? { ...clbFramesOf(own), path: own.path } : own]));
  const { rowBits, rowCycles } = trace.array ?? {};
  const isPortAlone = memory === 'ideal' && rowCycles !== undefined;
  const modules = modulesOf(
    trace.modules.map(({ size = 1, loadCycles, bitstream }, id) => {
      const rows = trace.shapes ? storedRows(size) : size;
      return {
        rows,
        loadCycles: loadCycles ?? (isPortAlone ? rows * rowCycles : undefined),
        bits: standInBits(rows, id, config.seed, rowBits),
        bitstream: bitstream && counted.get(bitstream),
      };
    }),
    0,
    rowBits,
  );
  const file = [...files].at(0);
  const notices = !file
    ? []
    : architecture
      ? caveatsOf(file)
      : [`the modules' bitstreams have no effect with reconfig.memory=${memory}`];
  const pair = architecture && partlyOverlapping([...counted.values()]);
  if (pair)
    notices.push(
      `${pair[0].path} and ${pair[1].path} overlap in part, so each module's frames go to its file's addresses, whatever its rows`,
    );
  if (usesSyntheticRows(trace, config, plugins))
    notices.push('modules with only a size are loaded as synthetic rows, as full as routed ones');
  if (trace.shapes && trace.modules.some(hasOnlyASize)) notices.push(...placelessNotices(config, plugins));
  return { modules, notices };
}
