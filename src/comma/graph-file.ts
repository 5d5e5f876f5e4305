/** Reads a communications graph, and refuses one that no device could run. */
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { commaMend, complaintOf } from '../input/complaints.js';
import { type Document, readDocument, refuseEmpty } from '../input/document.js';
import { InputError } from '../input/errors.js';
import { lookAlikes, looseLookup, nearest } from '../input/nearest.js';
import { packagePath } from '../input/package.js';
import { isSection } from '../input/settings.js';
import { loosely } from '../input/shape.js';
import { type Arc, cycleIn, type Graph, type GraphModule, isPad, type Pad, SIDES } from './graph.js';
import { listed, shown } from './names.js';

export const BUNDLED_GRAPHS: ReadonlyMap<string, string> = new Map(
  ['dataflow-200'].map((name) => [name, packagePath(`configs/graphs/${name}.yaml`)]),
);

export const MAX_MODULES = 10_000;
export const MAX_CLBS = 1e6;
export const MAX_US = 1e9;
const MAX_PADS = 1000;

function number(kind: 'whole number' | 'number', min: number, max: number): z.ZodType<number> {
  const message = `must be a ${kind} from ${min} to ${max.toLocaleString('en-US')}`;
  const error = ({ input }: { input: unknown }): string => message + commaMend(input);
  const plain = kind === 'number' ? z.number({ error }) : z.int({ error });
  return loosely('number', plain.min(min, message).max(max, message));
}

/** A key with nothing after it is as good as left out. */
function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return schema.nullish().transform((value) => value ?? undefined);
}

const sideOf = looseLookup([...SIDES.map((side) => [side, side] as const), ['center', 'centre']]);
const name = z.union([z.string().min(1, 'must not be empty'), z.number(), z.boolean()], 'must be a name');
const SECTIONS = {
  modules: z.strictObject(
    {
      id: name,
      type: optional(name),
      clbs: number('whole number', 1, MAX_CLBS),
      runUs: optional(number('number', 0, MAX_US)),
      epoch: optional(number('whole number', 0, 1e9)),
      maxDelayNs: optional(number('number', 0, 1e9)),
      maxLoadUs: optional(number('number', 0, MAX_US)),
      samePeriod: optional(name),
      noMerge: optional(z.array(name, 'must be a list of modules, as in [a, b]')),
    },
    'must be a section, as in { id: a, type: fir, clbs: 60 }',
  ),
  pads: z.strictObject(
    {
      id: name,
      side: optional(
        z.preprocess(
          (side) => (typeof side === 'string' ? sideOf(side) : side),
          z.enum(SIDES, 'must be left, centre or right'),
        ),
      ),
      row: optional(number('whole number', 0, 1000)),
    },
    'must be a section, as in { id: camera, side: left, row: 10 }',
  ),
  links: z.strictObject(
    { from: name, to: name, bits: number('whole number', 1, 1e6) },
    'must be a section, as in { from: a, to: b, bits: 8 }',
  ),
};
const schema = z.strictObject({
  description: optional(z.string('must be text')),
  synthetic: optional(loosely('boolean', z.boolean('must be true or false'))),
  modules: z
    .array(SECTIONS.modules, 'must be a list, as in [{ id: a, type: fir, clbs: 60 }]')
    .min(1, 'must not be empty')
    .max(MAX_MODULES, `must list at most ${MAX_MODULES.toLocaleString('en-US')}`),
  pads: optional(z.array(SECTIONS.pads, 'must be a list').max(MAX_PADS, `must list at most ${MAX_PADS}`)),
  links: optional(z.array(SECTIONS.links, 'must be a list, as in [{ from: a, to: b, bits: 8 }]')),
});

/** Tells a graph from a trace, which gives its modules by name and has calls. */
export function holdsGraph({ data }: Document): boolean {
  return !('calls' in data) && (Array.isArray(data.modules) || 'links' in data);
}

export function readGraph(given: string, onNotice?: (notice: string) => void): Graph {
  const path = BUNDLED_GRAPHS.get(given) ?? given;
  if (!existsSync(path))
    throw new InputError(`${path}: no such file or graph; the bundled one is ${[...BUNDLED_GRAPHS.keys()].join(', ')}`);
  const document = readDocument(path, onNotice);
  refuseEmpty(document, 'modules');
  if ('calls' in document.data && isSection(document.data.modules))
    throw new InputError(`${path}: this is a trace, and not a graph; rfusim replay times it`);
  const graph = { name: given, ...contentsOf(document) };
  checkLinks(graph);
  const mixed = twoSizesOfOneType(graph.modules);
  if (mixed) {
    const sizes = mixed.map(({ id, clbs }) => `${shown(id)} has ${clbs} CLBs`).join(' and ');
    onNotice?.(`${path}: ${sizes}, yet both are of type ${shown(mixed[0].type)}, so one serves as the other`);
  }
  for (const key of ['type', 'samePeriod'] as const) {
    const pair = lookAlikes(graph.modules.flatMap((module) => module[key] ?? []));
    if (pair)
      onNotice?.(
        `${path}: ${pair.map(shown).join(' and ')} count as two values of ${key}; if they are one, spell them alike`,
      );
  }
  return graph;
}

function contentsOf(document: Document): Omit<Graph, 'name'> {
  const placeOf = (key: readonly PropertyKey[]): string => document.placeOf(key);
  const { data, error } = schema.safeParse(document.data);
  if (error) {
    const keysAt = ([list]: readonly PropertyKey[]): string[] =>
      Object.keys((list === undefined ? schema : SECTIONS[list as keyof typeof SECTIONS]).shape);
    throw new InputError(complaintOf(error.issues, placeOf, keysAt));
  }
  const refuse = (key: PropertyKey[], cause: string): never => {
    throw new InputError(`${placeOf(key)}: ${cause}`);
  };
  const spelt = (value: z.infer<typeof name>, key: PropertyKey[]): string =>
    typeof value === 'string' ? value : (document.spellingOf(key) ?? String(value));

  const ends = new Map<string, number>();
  const declare = (value: z.infer<typeof name>, list: string, index: number, end: number): string => {
    const id = spelt(value, [list, index, 'id']);
    if (ends.has(id)) refuse([list, index, 'id'], `the id ${shown(id)} is given twice; give each its own`);
    ends.set(id, end);
    return id;
  };
  /** It is made once every id is declared. */
  let findEnd: ((id: string) => number | undefined) | undefined;
  const endOf = (value: z.infer<typeof name>, key: PropertyKey[], what: string): number => {
    const id = spelt(value, key);
    const end = (findEnd ??= looseLookup(ends))(id);
    if (end !== undefined) return end;
    const guess = nearest(id.slice(0, 100), [...ends.keys()]);
    const mend = guess ? `did you mean ${shown(guess)}?` : 'add it to modules';
    return refuse(key, `${what} the unknown module ${shown(id)}; ${mend}`);
  };

  const ids = data.modules.map(({ id }, index) => declare(id, 'modules', index, index));
  const pads = (data.pads ?? []).map(({ id: given, side, row }, index): Pad => {
    const id = declare(given, 'pads', index, ~index);
    if (side !== undefined && row !== undefined) return { id, at: { side, row } };
    if ((side ?? row) === undefined) return { id };
    return refuse(['pads', index], `pad ${shown(id)} needs both a side and a row, or neither`);
  });
  const apart = ids.map(() => new Set<number>());
  const modules = data.modules.map(({ type, samePeriod, noMerge = [], ...rest }, index) => {
    const [id, key] = [ids[index], ['modules', index]];
    if ((rest.epoch === undefined) !== (data.modules[0].epoch === undefined)) {
      const [has, lacks] = rest.epoch === undefined ? [ids[0], id] : [id, ids[0]];
      refuse(key, `module ${shown(has)} has an epoch and ${shown(lacks)} has none; give every module one, or none`);
    }
    noMerge.forEach((value, at) => {
      const where = [...key, 'noMerge', at];
      const other = endOf(value, where, 'noMerge names');
      if (isPad(other) || other === index) refuse(where, 'noMerge must name another module');
      if (rest.epoch !== undefined && rest.epoch === data.modules[other].epoch)
        refuse(where, `${shown(id)} and ${shown(ids[other])} are both in epoch ${rest.epoch}, so they share a period`);
      apart[index].add(other);
      apart[other].add(index);
    });
    return {
      ...{ ...rest, id },
      type: type === undefined ? id : spelt(type, [...key, 'type']),
      samePeriod: samePeriod === undefined ? undefined : spelt(samePeriod, [...key, 'samePeriod']),
    };
  });
  const links = (data.links ?? []).map(({ from, to, bits }, index): Arc => ({
    from: endOf(from, ['links', index, 'from'], 'a link comes from'),
    to: endOf(to, ['links', index, 'to'], 'a link goes to'),
    bits,
  }));
  return {
    ...{ description: data.description, synthetic: data.synthetic ?? false, pads, links, placeOf },
    modules: modules.map((module, index) => ({ ...module, noMerge: [...apart[index]] })),
  };
}

/** Links may go round within an epoch that the file gives, but never back in time. */
function checkLinks(graph: Graph): void {
  const { modules, links } = graph;
  const refuse = (link: number, cause: string): never => {
    throw new InputError(`${graph.placeOf(['links', link])}: ${cause}`);
  };
  links.forEach(({ from, to }, link) => {
    if (isPad(from) && isPad(to)) refuse(link, 'a link joins two pads; one end must be a module');
    if (isPad(from) || isPad(to) || (modules[from].epoch ?? 0) <= (modules[to].epoch ?? 0)) return;
    const [source, sink] = [modules[from], modules[to]].map(({ id, epoch }) => `${shown(id)} in epoch ${epoch}`);
    refuse(link, `a link goes from ${source} back to ${sink}; a module that runs again needs a new id`);
  });
  const cycle = modules[0].epoch === undefined ? cycleIn(modules.length, links) : [];
  if (cycle.length === 0) return;
  // The latest link in the file is the likeliest to have closed it, so the list ends with that.
  const start = cycle.indexOf(Math.max(...cycle)) + 1;
  const names = [...cycle.slice(start), ...cycle.slice(0, start)].map((link) => modules[links[link].from].id);
  refuse(
    cycle[start - 1],
    `the graph has a cycle, ${listed(names, ' → ')} → ${shown(names[0])}; ` +
      'give a module that runs again a new id and the same type, or give every module an epoch',
  );
}

function twoSizesOfOneType(modules: readonly GraphModule[]): GraphModule[] | undefined {
  const firsts = new Map<string, GraphModule>();
  for (const module of modules) {
    const first = firsts.get(module.type) ?? module;
    if (first.clbs !== module.clbs) return [first, module];
    firsts.set(module.type, first);
  }
  return undefined;
}
