/** Timing a part of a program. */
import { isHandWritten } from '../compiler/hand-written/functions.js';
import type { Code } from '../guest/code.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { checkCount } from '../input/fields.js';
import { type Anchor, type Divider, Mode } from './divider.js';
import { rangesOf, RegionDivider } from './region.js';
import { AnchorFinder, AnchorFollower } from './windows.js';

/** Either a region or counts of the original program's instructions. With no field, it is the whole run. */
export interface Part {
  /** A function, with all that it calls. The rest of the run is timed, but not counted. */
  readonly region?: string;
  readonly skip?: number;
  readonly warm?: number;
  readonly measure?: number;
}

/** The fields of a part that some larger options give. */
export function partOf({ region, skip, warm, measure }: Part): Part {
  return Object.fromEntries(Object.entries({ region, skip, warm, measure }).filter(([, value]) => value !== undefined));
}

export function checkPart({ region, skip, warm, measure }: Part, program: Program): void {
  for (const [name, count, least] of [
    ['skip', skip, 0],
    ['warm', warm, 0],
    ['measure', measure, 1],
  ] as const) {
    if (count === undefined) continue;
    checkCount(name, count, least);
    if (region !== undefined) throw new InputError(`--region and --${name} both choose what is timed; give one`);
  }
  if (region === undefined) return;
  rangesOf(region, program.elf);
  if (isHandWritten(region))
    throw new InputError(`--region: ${region} becomes one instruction; name a function that calls it`);
}

/** `anchors` are the original's, and are given for a rewritten program. */
export function dividerOf(part: Part, program: Program, code: Code, anchors?: readonly Anchor[]): Divider {
  if (part.region !== undefined) return new RegionDivider(part.region, program, code);
  const { skip = 0, warm = 0, measure } = part;
  const stages = [
    { mode: Mode.Skip, length: skip },
    { mode: Mode.Warm, length: warm },
    { mode: Mode.Count, length: measure ?? Infinity },
    { mode: Mode.Skip, length: Infinity },
  ].filter(({ length }) => length > 0);
  if (stages[0].length === Infinity)
    return { divide: ({ count }, span) => span(0, count, Mode.Count), finish: () => [] };
  return anchors === undefined
    ? new AnchorFinder(stages, program, code)
    : new AnchorFollower(stages, anchors, program, code);
}
