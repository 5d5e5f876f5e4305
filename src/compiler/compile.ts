/** The post-link compiler: from an executable and its profile to an executable with RFUOPs. */
import { hex } from '../isa/disassemble.js';
import { contains, type Elf, symbolAt, wordAt } from '../isa/elf.js';
import { extendElf, PAGE_BYTES, wholePages, wordsOf } from '../isa/elf-write.js';
import { configurationSection, encodeImage, MAX_RFUOPS, type Pair, type RfuImage } from '../rfu/image.js';
import { assemble, type Assembled } from './assembler.js';
import { type Copy, copyRoutines, type Rewrite } from './copy.js';
import type { Target } from './estimate.js';
import { selectToFit } from './fit.js';
import { recoverFlow } from './flow.js';
import { Listings } from './listing.js';
import { analyseLiveness } from './liveness.js';
import type { CompilerOptions } from './options.js';
import { type Ground, patchesFor } from './patches.js';

import { Planner, unionOf } from './planner.js';
import type { Profile } from './profile.js';
import { selectByProfit } from './profit.js';
import { findRoutines, type Routine } from './routines.js';
import { selectAll } from './selection.js';
import { roomBelow, Site } from './site.js';

export interface CompileRequest {
  readonly elf: Elf;
  readonly profile: Profile;
  readonly options: CompilerOptions;
  /** The array's size, which no RFUOP may exceed. */
  readonly rows: number;
  /** Read only by `profit` selection. */
  readonly target: Target;
}

export interface Compiled {
  readonly bytes: Uint8Array;
  /** Hot code that was left alone, and why. */
  readonly notices: readonly string[];
}

/** At worst, a compressed branch becomes a branch over a jump, with another jump after it. */
const MAX_GROWTH = 6;
const MAX_SITE_BYTES = 384 << 10;

export function compile({ elf, profile, options, rows, target }: CompileRequest): Compiled {
  const flow = recoverFlow(elf, profile.arrivals.keys(), profile.executed);
  const minWeight = Math.max(1, options.hotShare * profile.instructions);
  const hot = findRoutines(elf, flow, profile)
    .filter(({ weight }) => weight >= minWeight && options.passes.length > 0)
    .sort((a, b) => b.weight - a.weight);
  const hotBytes = hot.reduce((sum, { address, end }) => sum + end - address, 0);
  const site = new Site(elf, Math.min(MAX_SITE_BYTES, MAX_GROWTH * hotBytes + PAGE_BYTES));
  const isConstant = (address: number): boolean =>
    !(profile.wroteCode || flow.hasFenceI) || !elf.segments.some((s) => s.writable && contains(s, address));

  const notices: string[] = [];
  const accepts = ({ address }: Routine, obstacle: string | undefined): boolean => {
    if (obstacle !== undefined)
      notices.push(`${symbolAt(elf, address)?.name ?? hex(address)} gets no RFUOPs: ${obstacle}`);
    return obstacle === undefined;
  };
  const obstacleTo = ({ address, end }: Routine): string | undefined => {
    if (!isConstant(address)) return 'it is in writable memory, and the program writes code';
    return site.reaches(address) && site.reaches(end)
      ? undefined
      : 'it is out of the 1 MiB reach of a jump to new code';
  };

  const liveness = analyseLiveness(flow);
  const listings = new Listings(elf, liveness, site);
  const limits = { maxInputs: options.maxInputs, maxRows: Math.min(rows, options.maxRows ?? rows) };
  const [localize, combine] = [options.passes.includes('localize'), options.passes.includes('combine')];
  const planners = hot
    .filter((routine) => accepts(routine, obstacleTo(routine)))
    .map((routine) => new Planner(routine, { profile, liveness, listings }, limits));
  const candidates = planners.flatMap((planner) => planner.hotStretches(minWeight, localize, combine));
  const selection = {
    all: () => selectAll(candidates),
    fit: () => selectToFit(profile, candidates, rows),
    profit: () => selectByProfit(elf, profile, candidates, limits, { ...target, rows }),
  }[options.selection]();

  const rewrites: Rewrite[] = [];
  let identities = new Set<string>();
  let bytes = 0;
  for (const planner of planners) {
    const rewrite = { routine: planner.routine, plans: planner.plan(unionOf(selection.choicesIn(planner))) };
    const own = rewrite.plans.flatMap(({ calls }) => calls.map(({ identity }) => identity));
    if (own.length === 0) continue;
    const all = new Set([...identities, ...own]);
    const size = copyRoutines([rewrite], listings).items.reduce(
      (sum, item) => sum + (item.target === undefined ? 4 : 8),
      0,
    );
    const full = all.size > MAX_RFUOPS || bytes + size > site.bytes;
    if (!accepts(planner.routine, full ? 'hotter code took all the room; raise compiler.hotShare' : undefined))
      continue;
    rewrites.push(rewrite);
    [identities, bytes] = [all, bytes + size];
  }
  const copy = copyRoutines(rewrites, listings);
  const code = assemble(copy.items, copy.labels, site.end - wholePages(bytes));
  return { bytes: link({ elf, flow, profile, site, isConstant }, rewrites, copy, code), notices };
}

function link(ground: Ground, rewrites: readonly Rewrite[], copy: Copy, code: Assembled): Uint8Array {
  const { elf } = ground;
  const { rfuops } = copy;
  const patches = [...patchesFor(ground, rewrites, copy, code)];
  const tableBytes = wholePages(configurationSection(rfuops, 0).length);
  const withCode = [...elf.segments, { address: code.address, size: code.data.length }];
  const tableAddress = roomBelow({ name: elf.name, segments: withCode }, code.address, tableBytes) - tableBytes;
  const image: RfuImage = {
    format: 1,
    rfuops,
    tableAddress,
    patches: patches.map(([address]) => [address, wordAt(elf, address) >>> 0]),
    origins: code.origins,
    entries: copy.endings.map(([address, item]): Pair => [address, code.addresses[item]]),
  };
  const segments = [
    { name: '.rfusim.text', address: code.address, data: code.data, executable: true },
    {
      name: '.rfusim.config',
      address: tableAddress,
      data: configurationSection(rfuops, tableAddress),
      executable: false,
    },
  ];
  return extendElf(elf, {
    patches: patches.map(([address, word]) => ({ address, data: wordsOf([word]) })),
    segments: segments.filter(({ data }) => data.length > 0),
    rfuNote: encodeImage(image),
  });
}
