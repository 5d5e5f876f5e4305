/** Lays changed routines out as new code, and joins it to the executable. */
import { contains, wordAt } from '../../isa/elf.js';
import { extendElf, PAGE_BYTES, wholePages, wordsOf } from '../../isa/elf-write.js';
import { sumOf } from '../../kernel/sum.js';
import { configurationSection } from '../../rfu/configurations.js';
import { encodeImage, type Pair, type RfuImage, type Rfuop } from '../../rfu/image.js';
import { Listings } from '../analysis/listing.js';
import type { Liveness } from '../analysis/liveness.js';
import type { Routine } from '../analysis/routines.js';
import type { Limits } from '../limits.js';
import { Planner } from '../planning/planner.js';
import { assemble, type Assembled } from './assembler.js';
import { type Copy, copyRoutines, type Rewrite } from './copy.js';
import { type Ground, patchesFor } from './patches.js';
import { configure } from './sharing.js';
import { roomBelow, Site } from './site.js';

/** All that is known of the original program. */
export interface Source extends Pick<Ground, 'elf' | 'flow' | 'profile'> {
  readonly liveness: Liveness;
  readonly limits: Limits;
  /** The hand-written RFUOPs, by address. */
  readonly functions: ReadonlyMap<number, Rfuop>;
}

export interface Linked {
  readonly bytes: Uint8Array;
  readonly copy: Copy;
  readonly code: Assembled;
  /** By ID, as they are mapped together. */
  readonly rfuops: readonly Rfuop[];
}

/** At worst, a compressed branch becomes a branch over a jump, with another jump after it. */
const MAX_GROWTH = 6;
const MAX_SITE_BYTES = 384 << 10;
const STUB_BYTES = 8;

export class Linker {
  readonly site: Site;
  private readonly listings: Listings;

  /** It makes room for `routines`, and for `spareBytes` more. */
  constructor(
    private readonly source: Source,
    routines: readonly Routine[],
    spareBytes = 0,
  ) {
    const bytes = sumOf(routines, ({ address, end }) => end - address);
    this.site = new Site(
      source.elf,
      Math.min(MAX_SITE_BYTES, MAX_GROWTH * bytes + PAGE_BYTES) + spareBytes + this.bytesOf([]),
    );
    this.listings = new Listings(source.elf, source.liveness, this.site);
  }

  /** Why a routine cannot be copied, if it cannot. */
  obstacleTo({ address, end }: Pick<Routine, 'address' | 'end'>): string | undefined {
    if (!this.isConstant(address)) return 'it is in writable memory, and the program writes code';
    const isNear = this.site.reaches(address) && this.site.reaches(end);
    return isNear ? undefined : 'it is out of the 1 MiB reach of a jump to new code';
  }

  plannerOf(routine: Routine): Planner {
    const { profile, liveness, limits } = this.source;
    return new Planner(routine, { profile, liveness, listings: this.listings }, limits);
  }

  /** At most. */
  bytesOf(rewrites: readonly Rewrite[]): number {
    const items = rewrites.flatMap((rewrite) => copyRoutines([rewrite], this.listings, new Map()).items);
    return STUB_BYTES * this.source.functions.size + sumOf(items, ({ target }) => (target === undefined ? 4 : 8));
  }

  link(rewrites: readonly Rewrite[], notes: Pick<RfuImage, 'places' | 'prefetch'> = {}): Linked {
    const { source, site, isConstant } = this;
    const { elf } = source;
    const copy = copyRoutines(rewrites, this.listings, source.functions);
    const code = assemble(copy.items, copy.labels, site.end - wholePages(this.bytesOf(rewrites)));
    const { rfuops, bits } = configure(copy.rfuops, copy.neighbourhoods, source.limits);
    const patches = [...patchesFor({ ...source, site, isConstant }, rewrites, copy, code)];
    const tableBytes = wholePages(configurationSection(rfuops, bits, 0).length);
    const withCode = [...elf.segments, { address: code.address, size: code.data.length }];
    const tableAddress = roomBelow({ name: elf.name, segments: withCode }, code.address, tableBytes) - tableBytes;
    const image: RfuImage = {
      rfuops,
      tableAddress,
      patches: patches.map(([address]) => [address, wordAt(elf, address) >>> 0]),
      origins: code.origins,
      entries: copy.endings.map(([address, item]): Pair => [address, code.addresses[item]]),
      ...(source.limits.isRouted && { mapping: 'routed' }),
      ...notes,
    };
    const segments = [
      { name: '.rfusim.text', address: code.address, data: code.data, executable: true },
      {
        name: '.rfusim.config',
        address: tableAddress,
        data: configurationSection(rfuops, bits, tableAddress),
        executable: false,
      },
    ];
    const bytes = extendElf(elf, {
      patches: patches.map(([address, word]) => ({ address, data: wordsOf([word]) })),
      segments: segments.filter(({ data }) => data.length > 0),
      rfuNote: encodeImage(image),
    });
    return { bytes, copy, code, rfuops };
  }

  private readonly isConstant = (address: number): boolean => {
    const { elf, flow, profile } = this.source;
    return !(profile.wroteCode || flow.hasFenceI) || !elf.segments.some((s) => s.writable && contains(s, address));
  };
}
