/** Each paper's headline experiment, run afresh and held against what was published. */
import { rmSync } from 'node:fs';
import { InputError } from '../../input/errors.js';
import { checkCount } from '../../input/fields.js';
import { makeTemporaryFolder } from '../../input/files.js';
import { nearest } from '../../input/nearest.js';
import type { HostReport } from '../results.js';
import { startStopwatch } from '../session.js';
import type { SweepOptions } from '../sweep/sweep.js';
import { acs } from './acs.js';
import { chimaera, chimaeraCompiler, isca2000 } from './chimaera.js';
import { type ClaimResult, judge } from './claim.js';
import { comma } from './comma.js';
import { differenceVector } from './difference-vector.js';
import { Lab, type Paper } from './lab.js';
import { encoding, granularity } from './malik.js';
import { floorplanning, repacking } from './placement.js';
import { costDriven, mls, pap, staticPrefetch } from './prefetch.js';

/** By short name. */
export const PAPERS: ReadonlyMap<string, Paper> = new Map(
  Object.entries({
    isca2000,
    chimaera,
    compiler: chimaeraCompiler,
    'static-prefetch': staticPrefetch,
    'cost-driven': costDriven,
    pap,
    mls,
    floorplanning,
    repacking,
    'difference-vector': differenceVector,
    encoding,
    granularity,
    acs,
    comma,
  }),
);

export interface ReproduceOptions extends Pick<SweepOptions, 'jobs' | 'signal' | 'onProgress'> {
  /** A short name; by default, all the papers. */
  readonly paper?: string;
  /** Told of each paper as it starts. `onProgress` then counts the points of each of its experiments. */
  readonly onPaper?: (name: string, index: number, papers: number) => void;
}

export interface ReproduceResult {
  readonly format: 1;
  readonly papers: readonly (Omit<Paper, 'measure'> & { readonly paper: string })[];
  readonly claims: readonly ClaimResult[];
  readonly host: HostReport;
}

export async function reproduce(options: ReproduceOptions = {}): Promise<ReproduceResult> {
  const hostReport = startStopwatch();
  const { jobs, signal, onProgress, onPaper } = options;
  checkCount('jobs', jobs, 1);
  const papers = papersNamed(options.paper);
  const lab = new Lab(makeTemporaryFolder('rfusim-reproduce-'), { jobs, signal, onProgress });
  const claims: ClaimResult[] = [];
  try {
    for (const [index, [name, paper]] of papers.entries()) {
      onPaper?.(name, index, papers.length);
      for (const claim of await paper.measure(lab)) claims.push(judge(name, claim));
    }
  } finally {
    rmSync(lab.folder, { recursive: true, force: true });
  }
  return {
    format: 1,
    papers: papers.map(([paper, { authors, title, setup }]) => ({ paper, authors, title, setup })),
    claims,
    host: hostReport(),
  };
}

function papersNamed(wanted: string | undefined): [string, Paper][] {
  const papers = [...PAPERS].filter(([name]) => wanted === undefined || name === wanted.toLowerCase());
  if (papers.length > 0) return papers;
  const names = [...PAPERS.keys()];
  const guess = nearest(wanted ?? '', names);
  const hint = guess ? ` did you mean ${guess}?` : '';
  throw new InputError(`unknown paper "${wanted}";${hint} ${guess ? 'The' : 'the'} papers are ${names.join(', ')}`);
}
