/** Does one task, in a worker thread or a Slurm job. Whatever it needs and the store lacks, it works out too. */
import { readFileSync } from 'node:fs';
import type { Profile } from '../../compiler/profile.js';
import { ClockLog } from '../../guest/os/clock.js';
import { Host } from '../../guest/os/host.js';
import { digestOf } from '../../guest/os/output.js';
import { failureOf, InputError } from '../../input/errors.js';
import { comparisonNotices } from '../caveats.js';
import { type Detail, detailOf } from '../detail.js';
import { asked, type Job, type Reference, runOriginal, runRewritten } from '../job.js';
import { loadPlugins, pluginHash } from '../plugin-files.js';
import type { Plugins } from '../plugins.js';
import type { PointResult, Timing } from '../results.js';
import { rewrite } from '../rfuops.js';
import { pointResult } from '../run.js';
import { TimelineRecorder } from '../stalls/timeline.js';
import { programOf } from '../workload.js';
import { type Inputs, Store } from './store.js';
import { buildId, keyOf, type Outcome, shelfOf, type Stage, type Task } from './tasks.js';

export interface StoredPoint {
  readonly result: PointResult;
  readonly notices: readonly string[];
  readonly detail: Detail;
}

interface Products {
  profile: Omit<Reference, 'clock'> & { readonly clock: Uint8Array; readonly profile: Profile };
  baseline: Timing;
  compile: { readonly bytes: Uint8Array; readonly notices: readonly string[] };
  point: StoredPoint;
}

export default async function runTask(task: Task): Promise<Outcome> {
  const computed: Stage[] = [];
  try {
    const { build, plugins } = task.context;
    const changed = build === buildId() ? plugins.find(({ path, hash }) => pluginHash(path) !== hash)?.path : 'rfusim';
    if (changed !== undefined) throw new InputError(`${changed} changed while the sweep ran; run it again`);
    work(task, await loadPlugins(plugins.map(({ path }) => path)), computed);
    return { computed };
  } catch (error) {
    return { computed, failure: failureOf(error) };
  }
}

function work(task: Task, plugins: Plugins, computed: Stage[]): void {
  const { workload, config, compiledFor } = task;
  const { argv, dir, part, maxInstructions } = workload;
  const store = new Store(task.context.folder);
  const program = programOf(readFileSync(store.pathOfBytes(workload.program)), argv[0]);
  const host = new Host({ dir, stdin: store.pathOfBytes(workload.stdin) });
  const job: Job = { original: program.original(), argv, host, part, maxInstructions, plugins };
  let inherited: Inputs = {};

  const obtain = <S extends Stage>(stage: S): Products[S] => {
    const key = keyOf({ ...task, stage });
    const found = store.get<Products[S]>(shelfOf(stage), key, dir);
    inherited = { ...inherited, ...found?.inputs };
    if (found !== undefined) return found.value;
    const value = makers[stage]();
    const seen = host.inputs();
    const changed = Object.keys(seen).find((path) => seen[path] !== (path in inherited ? inherited[path] : seen[path]));
    if (changed !== undefined) throw new InputError(`${changed} changed while the sweep ran; run it again`);
    store.put(shelfOf(stage), key, { inputs: { ...inherited, ...seen }, value });
    computed.push(stage);
    return value;
  };

  const makers: { [S in Stage]: () => Products[S] } = {
    profile: () =>
      withClock(undefined, (clock) => {
        const { output, instructions, anchors, profile } = runOriginal(job, compiledFor, {
          profile: true,
          time: false,
          clock,
        });
        return { output: digestOf(output), instructions, anchors, profile: asked(profile), clock: clock.bytes() };
      }),
    baseline: () => asked(runOriginal(job, config, { profile: false, time: true }).baseline),
    compile() {
      const { program: rewritten, notices } = rewrite(job.original, obtain('profile').profile, compiledFor, plugins);
      return { bytes: rewritten.elf.bytes, notices };
    },
    point() {
      const reference = obtain('profile');
      const baseline = obtain('baseline');
      const compiled = workload.hasRfuops ? undefined : obtain('compile');
      const rewritten = compiled === undefined ? program : programOf(compiled.bytes, argv[0]);
      const recorder = new TimelineRecorder();
      const accelerated = withClock(reference.clock, (clock) =>
        runRewritten(job, config, rewritten, { ...reference, clock }, recorder),
      );
      return {
        result: pointResult(job, config, baseline, accelerated),
        notices: [...(compiled?.notices ?? []), ...comparisonNotices(part, baseline, accelerated)],
        detail: detailOf(rewritten, accelerated, recorder.finish()),
      };
    },
  };

  try {
    obtain(task.stage);
  } finally {
    host.close();
  }
}

function withClock<T>(stored: Uint8Array | undefined, use: (clock: ClockLog) => T): T {
  const clock = new ClockLog(stored);
  try {
    return use(clock);
  } finally {
    clock.close();
  }
}
