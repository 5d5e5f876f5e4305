/** An experiment file: a sweep, written down. Its paths start from its own folder. */
import { existsSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { z } from 'zod';
import { complaintOf } from '../../input/complaints.js';
import { readDocument, refuseEmpty } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { parseCount } from '../../input/fields.js';
import { pathFrom } from '../../input/files.js';
import { packagePath } from '../../input/package.js';
import { checkCommas, keysIn, type Layer } from '../../input/settings.js';
import { loosely } from '../../input/shape.js';
import { PRESETS } from '../config.js';
import type { Part } from '../part.js';
import { isBundledStudy, plannerKindOf } from '../planners.js';
import { BUNDLED_TRACES, isTrace } from '../trace/file.js';
import { bundledWorkloads } from '../workload.js';

/** A program with its input, a trace, or a planner's workload. */
export interface WorkloadSpec extends Part {
  readonly program: string;
  /** What tables call it; by default `program`. */
  readonly name?: string;
  readonly args?: readonly string[];
  readonly stdin?: string | Uint8Array;
  readonly dir?: string;
}

export interface Axis {
  /** A configuration key, or `config` for whole presets and files. */
  readonly key: string;
  readonly values: readonly unknown[];
  /** Where it was given, for messages. */
  readonly origin: string;
  /** The folder from which the paths of a `config` axis start. */
  readonly folder?: string;
}

export interface Experiment {
  readonly description?: string;
  readonly workloads?: readonly WorkloadSpec[];
  readonly config?: string;
  readonly set?: Layer;
  readonly axes: readonly Axis[];
  readonly compileOnce?: boolean;
  readonly plugins: readonly string[];
}

export const EXPERIMENTS: ReadonlyMap<string, string> = new Map(
  [
    'isca2000-latency',
    'isca2000-working-set',
    'static-prefetch',
    'dynamic-prefetch',
    'placement-aware-prefetch',
    'optimal-schedule',
    'hand-mapped',
    'configuration-memories',
    'offline-floorplanning',
    'online-rearrangement',
    'comma-devices',
  ].map((name) => [name, packagePath(`configs/experiments/${name}.yaml`)]),
);

const text = z.string('must be text').min(1, 'must not be empty');
const count = z.preprocess(
  (given) => (typeof given === 'string' ? parseCount(given) : given),
  z.int('must be a count such as 5000 or 20M').optional(),
);
const workload = z.strictObject(
  {
    program: text,
    name: text.optional(),
    // A number would lose its spelling: 007 is 7.
    args: z.array(z.string('must be text; put it in quotes'), 'must be a list').optional(),
    stdin: text.optional(),
    dir: text.optional(),
    region: text.optional(),
    skip: count,
    warm: count,
    measure: count,
  },
  'must be a program, or a section with `program`',
);
const schema = z.strictObject({
  description: z.string('must be text').nullish(),
  workloads: z
    .array(
      z.preprocess((entry) => (typeof entry === 'string' ? { program: entry } : entry), workload),
      'must be a list',
    )
    .min(1, 'must not be empty')
    .optional(),
  config: text.optional(),
  set: z.record(z.string(), z.unknown(), 'must hold keys and their values').optional(),
  vary: z
    .record(
      z.string(),
      z.array(z.unknown(), 'must be a list; write a nested key with dots'),
      'must hold keys and their lists',
    )
    .optional(),
  compileOnce: loosely('boolean', z.boolean('must be true or false')).optional(),
  plugins: z.array(text, 'must be a list').optional(),
});

export function readExperiment(nameOrPath: string, onNotice?: (notice: string) => void): Experiment {
  const path = EXPERIMENTS.get(nameOrPath) ?? nameOrPath;
  if (!existsSync(path)) {
    throw new InputError(
      `${path}: no such file or experiment; the bundled ones are ${[...EXPERIMENTS.keys()].join(', ')}`,
    );
  }
  const document = readDocument(path, onNotice);
  refuseEmpty(document, 'workloads or vary');
  const originOf = (key: readonly PropertyKey[]): string => `${path}:${document.lineOf(key) ?? 1}`;
  const { data, error } = schema.safeParse(document.data);
  if (error)
    throw new InputError(
      complaintOf(error.issues, originOf, (key) => Object.keys((key.length === 0 ? schema : workload).shape)),
    );

  const fixed = keysIn({ ...data.set, config: data.config });
  for (const key of Object.keys(data.vary ?? {})) {
    const subject = `${originOf(['vary', key])}: ${key}`;
    checkCommas(document.spellingOf(['vary', key]) ?? '', subject);
    if (fixed.includes(key)) onNotice?.(`${subject} is varied, so no point takes the file's fixed value for it`);
  }

  const folder = dirname(path);
  const beside = (file: string): string =>
    isAbsolute(file) ? file : `${folder === '.' ? './' : ''}${pathFrom(folder, file)}`;
  const bundled = bundledWorkloads();
  return {
    description: data.description || undefined,
    workloads: data.workloads?.map(({ program, name = program, stdin, dir, ...rest }) => ({
      ...rest,
      name,
      program:
        bundled.has(program) ||
        BUNDLED_TRACES.has(program) ||
        isBundledStudy(program) ||
        (/^[\w-]+$/.test(program) && !existsSync(beside(program)))
          ? program
          : beside(program),
      stdin: stdin && beside(stdin),
      dir: dir === undefined && (isTrace(program) || plannerKindOf(program)) ? undefined : beside(dir ?? '.'),
    })),
    config: data.config && (PRESETS.has(data.config) ? data.config : beside(data.config)),
    set: data.set && { values: data.set, origin: (key) => originOf(['set', ...key]) },
    axes: Object.entries(data.vary ?? {}).map(([key, values]) => ({
      key,
      values,
      origin: originOf(['vary', key]),
      folder,
    })),
    compileOnce: data.compileOnce,
    plugins: (data.plugins ?? []).map(beside),
  };
}
