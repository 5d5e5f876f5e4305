/** Once the RFUOPs are chosen: their fixed places, and the PREFETCH instructions. Both come from running the result. */
import type { Batch } from '../../isa/retired.js';
import type { Shape } from '../../reconfig/placement/layout.js';
import { PLACEMENTS } from '../../reconfig/placement/models.js';
import { PlaceFinder } from '../../reconfig/placement/places.js';
import { RowCount } from '../../reconfig/placement/relocate.js';
import { lru } from '../../reconfig/replacement.js';
import { ShadowArray } from '../../reconfig/shadow.js';
import { ownersOf } from '../../rfu/configurations.js';
import type { Routine } from '../analysis/routines.js';
import type { Prefetch, Rewrite } from '../linking/copy.js';
import { type Linked, Linker, type Source } from '../linking/linker.js';
import { NO_CHOICE } from '../planning/planner.js';
import { Followers } from './followers.js';
import { insertions } from './insertion.js';
import { PASSES } from './passes.js';
import { CallerFinder, FlowProfiler } from './profilers.js';
import { spotFinder } from './spots.js';
import { type Timer, tried } from './trial.js';

export interface Scheduling {
  readonly rows: number;
  /** The values of `reconfig.placement`, and of `reconfig.prefetch` if that is a pass. */
  readonly placement: string;
  readonly pass: string | undefined;
  /** Instructions that the core can issue in a cycle. */
  readonly width: number;
  loadCycles(rows: number): number;
  /** Undefined if a pass's prefetches are to stand untried. */
  readonly time: Timer | undefined;
  /** Runs a rewritten file on the profiled input. */
  execute(bytes: Uint8Array, consume: (batch: Batch) => void): void;
}

/** The RFUOPs, ready to be linked. */
interface Selected {
  readonly source: Source;
  readonly routines: readonly Routine[];
  readonly linker: Linker;
  readonly rewrites: readonly Rewrite[];
}

export interface Compiled {
  readonly bytes: Uint8Array;
  /** The same without PREFETCH instructions. */
  readonly plain: Uint8Array;
  readonly notices: readonly string[];
}

const PREFETCH_BYTES = 64 << 10;
/** Load times are set against path lengths as if this share of the issue slots were filled. */
const BUSY_SLOTS = 0.5;

export function schedule(selected: Selected, scheduling: Scheduling): Compiled {
  const { rows, placement, pass } = scheduling;
  const first = selected.linker.link(selected.rewrites);
  const sizes = Int32Array.from(first.rfuops, (rfuop) => rfuop.rows);
  if (sizes.length === 0 || (placement !== 'fixed' && pass === undefined))
    return { bytes: first.bytes, plain: first.bytes, notices: [] };

  const owners = ownersOf(first.rfuops);
  const finder = new PlaceFinder(sizes);
  const callers = new CallerFinder((id) => finder.call(owners[id]));
  scheduling.execute(first.bytes, (batch) => callers.consume(batch));
  const places = placement === 'single-context' ? Array.from(sizes, () => 0) : finder.places(rows);
  const notes = placement === 'fixed' ? { places } : {};
  const plain = selected.linker.link(selected.rewrites, notes).bytes;
  if (pass === undefined) return { bytes: plain, plain, notices: [] };

  const origins = new Map(first.code.origins);
  const sites = new Set([...callers.addresses].map((address) => origins.get(address) ?? address));
  const { linker, rewrites } = withCallers(selected, sites);
  const noRoom = {
    bytes: plain,
    plain,
    notices: ['there is no room for PREFETCH instructions; raise compiler.hotShare'],
  };
  const changed = new Set(selected.rewrites.map(({ routine }) => routine));
  if (rewrites.filter(({ routine }) => changed.has(routine)).length < changed.size) return noRoom;

  const rewritesWith = (prefetches: readonly Prefetch[]): Rewrite[] =>
    rewrites.flatMap((rewrite): Rewrite[] => {
      const units = new Set(rewrite.plans.map(({ unit }) => unit.head.address));
      const own = prefetches.filter(({ unit }) => units.has(unit));
      if (own.length > 0) return [{ ...rewrite, prefetches: own }];
      return changed.has(rewrite.routine) ? [{ ...rewrite, prefetches: undefined }] : [];
    });
  const link = (prefetches: readonly Prefetch[]): Linked =>
    linker.link(rewritesWith(prefetches), { ...notes, prefetch: pass });
  const proposed = prefetchesFor(linker.link(rewrites), sites, { rows, sizes, places }, pass, scheduling);
  if (linker.bytesOf(rewritesWith(proposed)) > linker.site.bytes) return noRoom;
  const { time, width } = scheduling;
  const prefetches = time && proposed.length > 0 ? tried(proposed, link, time, 1 / width) : proposed;
  const notices =
    prefetches.length === 0 ? [`reconfig.prefetch=${pass} found no place where a PREFETCH would pay`] : [];
  return { bytes: link(prefetches).bytes, plain, notices };
}

/** Plans the same RFUOPs again, in a site that also holds the routines with the call `sites`, as far as they fit. */
function withCallers(
  { source, routines, rewrites: selected }: Selected,
  sites: ReadonlySet<number>,
): { linker: Linker; rewrites: Rewrite[] } {
  const callers = routines.filter(({ blocks }) => [...blocks.values()].some(({ last }) => sites.has(last)));
  const known = new Map(selected.map((rewrite) => [rewrite.routine, rewrite]));
  const wanted = [...new Set([...known.keys(), ...callers])];
  const linker = new Linker(source, wanted, PREFETCH_BYTES);
  let bytes = 0;
  const rewrites = wanted
    .filter((routine) => linker.obstacleTo(routine) === undefined)
    .map((routine) => {
      const own = known.get(routine) ?? { routine, choice: NO_CHOICE };
      return { ...own, plans: linker.plannerOf(routine).plan(own.choice), prefetches: [] };
    })
    .filter((rewrite) => (bytes += linker.bytesOf([rewrite])) <= linker.site.bytes - PREFETCH_BYTES);
  return { linker, rewrites };
}

function prefetchesFor(
  linked: Linked,
  sites: ReadonlySet<number>,
  shape: Required<Shape>,
  pass: string,
  scheduling: Scheduling,
): Prefetch[] {
  const { sizes, places } = shape;
  const { copy, code } = linked;
  const model = PLACEMENTS.get(scheduling.placement);
  if (model === undefined) throw new Error(`there is no placement ${scheduling.placement}`);
  const origins = new Map(code.origins);
  const labels = new Set([...copy.labels.values()].map((item) => code.addresses[item]));
  const owners = ownersOf(linked.rfuops);
  const followers = new Followers();
  const onDemand = new ShadowArray(model.layout(shape), lru(sizes.length));
  const misses = new Float64Array(sizes.length);
  const profiler = new FlowProfiler(
    {
      moduleOf: (id) => owners[id],
      isLabel: (address) => labels.has(address),
      leadsToRfuop: (address) => sites.has(origins.get(address) ?? address),
    },
    (node) => {
      followers.call(node);
      if (onDemand.call(node.module)) misses[node.module]++;
    },
  );
  scheduling.execute(linked.bytes, (batch) => profiler.consume(batch));

  const { nodes } = profiler;
  const loadCycles = Array.from(sizes, (rows) => scheduling.loadCycles(rows));
  const latencies = loadCycles.map((cycles) => cycles * Math.max(1, BUSY_SLOTS * scheduling.width));
  const room = model.room(shape);
  const blindRoom = scheduling.placement === 'fixed' ? new RowCount(shape) : room;
  const wishes = PASSES[pass]({ nodes, followers, sizes, latencies, places, room, blindRoom });
  return insertions(nodes, wishes, spotFinder(nodes, linked), { misses, loadCycles, slotCycles: 1 / scheduling.width });
}
