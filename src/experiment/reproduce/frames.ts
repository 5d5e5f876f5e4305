/** Frames for the papers on configuration memories, whose bitstreams are lost. */
import { join } from 'node:path';
import { readSoundBitFile } from '../../bitstream/file/read.js';
import type { Configuration } from '../../bitstream/frames.js';
import type { PartConfiguration } from '../../bitstream/parts.js';
import { perform, type Transition } from '../../memories/architectures/architecture.js';
import { designOf } from '../../memories/configuration/frame-memory.js';
import { ARCHITECTURES } from '../../memories/models.js';
import { type BitstreamOptions, generateBitstream } from '../bitstream/generate.js';
import { layersOf, resolveConfig } from '../config.js';
import { chosen } from '../plugins.js';
import type { Lab } from './lab.js';

/** What `rfusim generate bitstream` writes, read back. */
export function generated({ folder }: Lab, options: BitstreamOptions): PartConfiguration {
  const path = join(folder, 'generated.bit');
  generateBitstream(path, options);
  return readSoundBitFile(path);
}

/** Loads frames onto an empty device, through a memory's own port. */
export function loadThrough(memory: string, target: Configuration, accounting: 'paper' | 'full'): Transition {
  const { reconfig } = resolveConfig(layersOf({}));
  const architecture = chosen(ARCHITECTURES, memory);
  const design = designOf(architecture, target.device, { ...reconfig, accounting });
  return perform(architecture, target, target.device.nulls.slice(), design);
}
