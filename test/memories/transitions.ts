import { plainDevice, range } from '#src/bitstream/frames.js';
import { encode, perform } from '#src/memories/architectures/architecture.js';
import { designOf } from '#src/memories/configuration/frame-memory.js';
import { ARCHITECTURES } from '#src/memories/models.js';
import { configOf } from '../core/traces.js';

const DEFAULTS = { ...configOf({}).reconfig, accounting: 'paper' };

/** The first frames of a device; by default, all of a plain one. */
export function whole(data, frameBytes, device = plainDevice('test', data.length / frameBytes, 8 * frameBytes)) {
  return { device, addresses: range(data.length / frameBytes), data };
}

function through(action) {
  return (name, target, options = {}, chip = target.device.nulls.slice()) => {
    const architecture = ARCHITECTURES.get(name);
    return action(architecture, target, chip, designOf(architecture, target.device, { ...DEFAULTS, ...options }));
  };
}

/** Both take a memory's name, a configuration, keys of `reconfig`, and the chip. The accounting is `paper` unless it is given. */
export const load = through(perform);
export const wireOf = through((...args) => Buffer.from(encode(...args).port.bytes()).toString('hex'));
