/** Does one task, in a worker thread or a Slurm job. Whatever it needs and the store lacks, it works out too. */
import { readFileSync } from 'node:fs';
import type { Profile } from '../../compiler/profile.js';
import { ClockLog } from '../../guest/os/clock.js';
import { Host } from '../../guest/os/host.js';
import type { Program } from '../../guest/program.js';
import { failureOf, InputError } from '../../input/errors.js';
import { type Ends, heuristicNotices } from '../bound.js';
import { comparisonNotices } from '../caveats.js';
import { detailOf } from '../detail.js';
import { asked, type Job, programEnds, type Reference, referenceOf, runOriginal, runRewritten } from '../job.js';
import { loadPlugins, pluginHash } from '../plugin-files.js';
import type { Plugins } from '../plugins.js';
import type { Timing } from '../results.js';
import { confirms, rewrite } from '../rewrite.js';
import { pointResult } from '../run.js';
import { TimelineRecorder } from '../stalls/timeline.js';
import { programOf } from '../workload.js';
import { type Inputs, Store, type StoredPoint } from './store.js';
import { workOnStudy } from './study-work.js';
import { buildId, keyOf, type Outcome, shelfOf, type Stage, stageOf, type Task, type Workload } from './tasks.js';
import { workOnTrace } from './trace-work.js';

interface Products {
  profile: Omit<Reference, 'clock'> & { readonly clock: Uint8Array; readonly profile: Profile };
  baseline: Timing;
  compile: { readonly bytes: Uint8Array; readonly notices: readonly string[] };
  bound: Ends;
  point: StoredPoint;
}

export default async function runTask(task: Task): Promise<Outcome> {
  const computed: Stage[] = [];
  try {
    const { build, plugins } = task.context;
    const changed = build === buildId() ? plugins.find(({ path, hash }) => pluginHash(path) !== hash)?.path : 'rfusim';
    if (changed !== undefined) throw new InputError(`${changed} changed while the sweep ran; run it again`);
    const loaded = await loadPlugins(plugins.map(({ path }) => path));
    const { workload } = task;
    if ('trace' in workload) await workOnTrace({ ...task, workload }, loaded, computed);
    else if ('kind' in workload) await workOnStudy({ ...task, workload }, loaded, computed);
    else work({ ...task, workload }, loaded, computed);
    return { computed };
  } catch (error) {
    return { computed, failure: failureOf(error) };
  }
}

function work(task: Task<Workload>, plugins: Plugins, computed: Stage[]): void {
  const { workload, config, compiledFor } = task;
  const { argv, dir, part, maxInstructions } = workload;
  const store = new Store(task.context.folder);
  const program = programOf(readFileSync(store.pathOfBytes(workload.program)), argv[0]);
  const host = new Host({ dir, stdin: store.pathOfBytes(workload.stdin) });
  const job: Job = { original: program.original(), argv, host, part, maxInstructions, plugins };
  let inherited: Inputs = {};

  const obtain = <S extends Stage>(stage: S, neededBy = task): Products[S] => {
    const own = stageOf(neededBy, stage);
    const key = keyOf(own);
    const found = store.get<Products[S]>(shelfOf(stage), key, dir);
    inherited = { ...inherited, ...found?.inputs };
    if (found !== undefined) return found.value;
    const value = makers[stage](own);
    const seen = host.inputs();
    const changed = Object.keys(seen).find((path) => seen[path] !== (path in inherited ? inherited[path] : seen[path]));
    if (changed !== undefined) throw new InputError(`${changed} changed while the sweep ran; run it again`);
    store.put(shelfOf(stage), key, { inputs: { ...inherited, ...seen }, value });
    computed.push(stage);
    return value;
  };

  const withReference = <T>(use: (reference: Reference, profile: Profile) => T): T => {
    const { profile, clock: stored, ...reference } = obtain('profile');
    return withClock(stored, (clock) => use({ ...reference, clock }, profile));
  };
  const rewrittenFor = (own: Task<Workload>): { rewritten: Program; notices: readonly string[] } => {
    const compiled = workload.hasRfuops ? undefined : obtain('compile', own);
    return { rewritten: compiled ? programOf(compiled.bytes, argv[0]) : program, notices: compiled?.notices ?? [] };
  };

  const makers: { [S in Stage]: (own: Task<Workload>) => Products[S] } = {
    profile: () =>
      withClock(undefined, (clock) => {
        const first = runOriginal(job, compiledFor, { profile: true, time: false, clock });
        return { ...referenceOf(first, clock), profile: asked(first.profile), clock: clock.bytes() };
      }),
    baseline: (own) => asked(runOriginal(job, own.config, { profile: false, time: true }).baseline),
    compile: (own) =>
      withReference((reference, profile) => {
        const cycles = confirms(compiledFor) ? obtain('baseline', { ...own, config: compiledFor }).cycles : undefined;
        const { program: rewritten, notices } = rewrite(job, profile, reference, own.config, compiledFor, cycles);
        return { bytes: rewritten.elf.bytes, notices };
      }),
    bound: (own) => withReference((reference) => programEnds(job, own.config, rewrittenFor(own).rewritten, reference)),
    point() {
      const baseline = obtain('baseline');
      const { rewritten, notices } = rewrittenFor(task);
      const recorder = new TimelineRecorder();
      const accelerated = withReference((reference) => runRewritten(job, config, rewritten, reference, recorder));
      return {
        result: pointResult(job, config, baseline, accelerated, task.bounded ? obtain('bound') : undefined),
        notices: [...notices, ...comparisonNotices(part, baseline, accelerated), ...heuristicNotices(config, false)],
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
