import { Cause } from '#src/core/cycle-stack.js';
import { Program } from '#src/guest/program.js';
import { inputsOf } from '#src/rfu/graph.js';
import { configurationAddresses } from '#src/rfu/configurations.js';
import { elfAt } from '../support/elf.js';
import { execute } from '../support/execute.js';
import { Pipeline } from './oracle/pipeline.js';
import { SingleContextPipeline } from './oracle/single-context.js';
import { configOf, machineOf, TABLE } from './traces.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Up to `count` stretches of `length` instructions, spread over a program's run, and its RFUOPs. */
export function excerptsOf(elfPath, count, length) {
  const { instructions } = execute(elfPath);
  const size = Math.min(length, instructions);
  const traces = Array.from({ length: Math.min(count, Math.floor(instructions / size)) }, () => ({
    slots: new Int32Array(size),
    data: new Int32Array(size),
    count: size,
  }));
  let done = 0;
  const consume = ({ code, origins, slots, data, count: retired }) => {
    traces.forEach((trace, i) => {
      const first = Math.floor(((instructions - size) * (i + 0.5)) / traces.length);
      const [from, to] = [Math.max(0, first - done), Math.min(retired, first + size - done)];
      if (from >= to) return;
      Object.assign(trace, { code, origins });
      trace.slots.set(slots.subarray(from, to), done + from - first);
      trace.data.set(data.subarray(from, to), done + from - first);
    });
    done += retired;
  };
  execute(elfPath, [], { consume });
  const rfuops = (new Program(elfAt(elfPath)).image?.rfuops ?? []).map(({ graph, criticalPath, rows }) => ({
    sources: inputsOf(graph),
    latency: criticalPath,
    rows,
  }));
  return traces.map((trace) => ({ trace, rfuops }));
}

/** What the core and the oracle each make of a trace. */
export function compare(settings, trace, rfuops = []) {
  const config = configOf(settings);
  const { core, hierarchy, reconfiguration } = machineOf(config, rfuops);
  const history = [];
  core.tracer = ({ issue, commit }) => history.push(`${issue} ${commit}`);
  core.consume(trace);
  const addresses = configurationAddresses(rfuops, TABLE);
  const placed = rfuops.map((rfuop, id) => ({ ...rfuop, vectorAddress: TABLE + 4 * id, address: addresses[id] }));
  const Oracle = config.reconfig.placement === 'single-context' ? SingleContextPipeline : Pipeline;
  const oracle = new Oracle(config, trace, placed).run();
  const missesOf = ({ l1i, l1d, l2 }) => ({ l1i: l1i.misses, l1d: l1d.misses, l2: l2.misses });
  return {
    core: {
      cycles: core.cycles,
      stackCycles: sum(core.stack),
      commitCycles: core.stack[Cause.Commit],
      history,
      prefetches: reconfiguration.residents.prefetches,
      counts: {
        ...missesOf(hierarchy),
        mispredictions: core.branchCounts.branchMisses + core.branchCounts.jumpMisses + core.branchCounts.returnMisses,
        loads: sum(reconfiguration.residents.loads),
      },
    },
    oracle: {
      cycles: oracle.now,
      commitCycles: new Set(oracle.history.map((cycles) => cycles.split(' ')[1])).size,
      history: oracle.history,
      counts: {
        ...missesOf(oracle.memory),
        mispredictions: oracle.mispredictions,
        loads: oracle.loads ?? oracle.array.loads,
      },
    },
  };
}
