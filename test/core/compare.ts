import { configurationAddresses } from '#src/rfu/image.js';
import { execute } from '../support/execute.js';
import { Pipeline } from './oracle/pipeline.js';
import { configOf, machineOf, TABLE } from './traces.js';

/** The first `limit` instructions that a program retires. */
export function record(elfPath, args, limit) {
  const trace = { code: undefined, slots: new Int32Array(limit), data: new Int32Array(limit), count: 0 };
  const consume = ({ code, slots, data, count }) => {
    const taken = Math.min(count, limit - trace.count);
    trace.code = code;
    trace.slots.set(slots.subarray(0, taken), trace.count);
    trace.data.set(data.subarray(0, taken), trace.count);
    trace.count += taken;
  };
  execute(elfPath, args, { consume });
  return trace;
}

/** What the core and the oracle each make of a trace. */
export function compare(settings, trace, rfuops = []) {
  const config = configOf(settings);
  const { core, hierarchy, branchUnit, reconfiguration } = machineOf(config, rfuops);
  core.consume(trace);
  const addresses = configurationAddresses(rfuops, TABLE);
  const placed = rfuops.map((rfuop, id) => ({ ...rfuop, vectorAddress: TABLE + 4 * id, address: addresses[id] }));
  const oracle = new Pipeline(config, trace, placed).run();
  const missesOf = ({ l1i, l1d, l2 }) => ({ l1i: l1i.misses, l1d: l1d.misses, l2: l2.misses });
  return {
    core: {
      cycles: core.cycles,
      stackCycles: core.stack.reduce((a, b) => a + b),
      counts: {
        ...missesOf(hierarchy),
        mispredictions: branchUnit.branchMisses + branchUnit.jumpMisses + branchUnit.returnMisses,
        loads: reconfiguration.loads.reduce((a, b) => a + b, 0),
      },
    },
    oracle: {
      cycles: oracle.now,
      counts: { ...missesOf(oracle.memory), mispredictions: oracle.mispredictions, loads: oracle.array.loads },
    },
  };
}
