import { CAUSES, type CycleStack } from '../core/cycle-stack.js';
import type { GuestOutput } from '../guest/os/output.js';
import type { Batch } from '../isa/retired.js';
import type { Reconfiguration } from '../reconfig/reconfiguration.js';
import type { Machine } from './machine.js';
import type { Scene } from './onlooker.js';
import { arrayCounters, missCounts, ratio, type Read } from './counters.js';
import { Mode } from './divider.js';
import type { AcceleratedTiming, MissCounts, RfuopSummary, Timing } from './results.js';

/** Feeds a machine, and adds up what its counters gain over the instructions that count. */
export class Meter implements Scene {
  counting = false;
  readonly reconfiguration: Reconfiguration;
  private readonly reads: Read[] = [];
  private readonly starts: number[] = [];
  private readonly totals: number[] = [];
  private readonly counters;

  constructor(readonly machine: Machine) {
    const { core, hierarchy, reconfiguration: rfu } = machine;
    const { branchCounts } = core;
    this.reconfiguration = rfu;
    const track = (read: Read): Read => {
      const index = this.reads.push(read) - 1;
      this.starts[index] = this.totals[index] = 0;
      return () => this.totals[index] + (this.counting ? read() - this.starts[index] : 0);
    };
    const pair = (accesses: Read, misses: Read): (() => MissCounts) => {
      const totals = [track(accesses), track(misses)];
      return () => missCounts(totals[0](), totals[1]());
    };
    const cache = (name: 'l1i' | 'l1d' | 'l2'): (() => MissCounts) =>
      pair(
        () => hierarchy[name].accesses,
        () => hierarchy[name].misses,
      );
    this.counters = {
      cycles: track(() => core.cycles),
      instructions: track(() => core.instructions),
      stack: CAUSES.map((_, cause) => track(() => core.stack[cause])),
      l1i: cache('l1i'),
      l1d: cache('l1d'),
      l2: cache('l2'),
      branches: pair(
        () => branchCounts.branches,
        () => branchCounts.branchMisses,
      ),
      jumps: pair(
        () => branchCounts.jumps,
        () => branchCounts.jumpMisses,
      ),
      returns: pair(
        () => branchCounts.returns,
        () => branchCounts.returnMisses,
      ),
      executions: Array.from(core.rfuCalls, (_, id) => track(() => core.rfuCalls[id])),
      array: arrayCounters(rfu, () => core.cycles, track),
    };
  }

  cycles(): number {
    return this.machine.core.cycles;
  }

  consume(batch: Batch, from: number, to: number, mode: Mode): void {
    if (this.counting !== (mode === Mode.Count)) {
      const { reads, starts, totals, counting } = this;
      for (let i = 0; i < reads.length; i++) {
        if (counting) totals[i] += reads[i]() - starts[i];
        else starts[i] = reads[i]();
      }
      this.counting = !counting;
    }
    if (mode !== Mode.Skip) this.machine.core.consume(batch, from, to);
  }

  timing({ exitCode, stdoutSha256 }: Pick<GuestOutput, 'exitCode' | 'stdoutSha256'>): Timing {
    const { counters: c } = this;
    return {
      cycles: c.cycles(),
      instructions: c.instructions(),
      ipc: ratio(c.instructions(), c.cycles()),
      exitCode,
      stdoutSha256,
      cycleStack: Object.fromEntries(CAUSES.map((name, cause) => [name, c.stack[cause]()])) as CycleStack,
      caches: { l1i: c.l1i(), l1d: c.l1d(), l2: c.l2() },
      predictors: { branches: c.branches(), jumps: c.jumps(), returns: c.returns() },
    };
  }

  acceleratedTiming(output: GuestOutput, summaries: readonly RfuopSummary[], rows: number): AcceleratedTiming {
    const { core, reconfiguration } = this.machine;
    reconfiguration.finish(core.cycles);
    const { modules, ...counts } = this.counters.array(rows);
    const rfuops = modules.map(({ loads, stallCycles }, id) => ({
      ...summaries[id],
      executions: this.counters.executions[id](),
      loads,
      stallCycles,
    }));
    return { ...this.timing(output), ...counts, rfuops };
  }
}
