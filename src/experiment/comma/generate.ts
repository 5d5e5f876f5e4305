import { Document, isMap, isSeq } from 'yaml';
import { MAX_CLBS, MAX_MODULES, MAX_US } from '../../comma/graph-file.js';
import { type Recipe, syntheticGraph } from '../../comma/synthetic.js';
import { DOCUMENT_EXTENSION, writeDocument } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { checkWritable } from '../../input/files.js';

export interface GraphOptions extends Partial<Recipe> {
  readonly runUs?: number;
}

export interface GeneratedGraph {
  readonly format: 1;
  readonly graph: string;
  readonly modules: number;
  readonly stages: number;
  readonly links: number;
}

/** The thesis's, but for the run time, which it does not model. The shares are percentages of the modules. */
export const USUAL_GRAPH = { modules: 200, stageShare: 12, typeShare: 20, clbs: 60, fanOut: 30, runUs: 200 };
const MAX_LINKS = 100_000;

export function generateGraph(path: string, options: GraphOptions): GeneratedGraph {
  const within = (flag: string, value: number, least: number, most: number): number => {
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InputError(`--${flag} is ${value}, but must be from ${least} to ${most}`);
  };
  const modules = within('modules', options.modules ?? USUAL_GRAPH.modules, 1, MAX_MODULES);
  const share = (percent: number, least: number): number =>
    Math.max(Math.min(least, modules), Math.round((percent * modules) / 100));
  const recipe = {
    modules,
    stages: within('stages', options.stages ?? share(USUAL_GRAPH.stageShare, 2), 1, modules),
    types: within('types', options.types ?? share(USUAL_GRAPH.typeShare, 1), 1, MAX_MODULES),
    clbs: within('clbs', options.clbs ?? USUAL_GRAPH.clbs, 1, MAX_CLBS / 100),
    deviation: within('deviation', options.deviation ?? 0, 0, MAX_CLBS / 100),
    fanOut: within('fan-out', options.fanOut ?? USUAL_GRAPH.fanOut, 0, 100),
    seed: options.seed ?? 1,
  };
  const runUs = within('run-us', options.runUs ?? USUAL_GRAPH.runUs, 0, MAX_US);
  if (!DOCUMENT_EXTENSION.test(path))
    throw new InputError(`${path}: a graph is a YAML or JSON file; give it that extension`);
  checkWritable(path);
  const graph = syntheticGraph(recipe, MAX_LINKS);
  if (graph === undefined)
    throw new InputError(`the graph would have over ${MAX_LINKS} links; give more --stages, or a lower --fan-out`);

  const { stages, types, seed } = recipe;
  const data = {
    description: `Synthetic: a dataflow graph (modules ${modules}, stages ${stages}, types ${types}, seed ${seed})`,
    synthetic: true,
    modules: graph.modules.map((module) => ({ ...module, runUs })),
    links: graph.links,
  };
  writeDocument(path, data, yamlOf);
  return { format: 1, graph: path, modules, stages, links: graph.links.length };
}

/** A line for each module and link. */
function yamlOf(data: object): string {
  const document = new Document(data);
  for (const list of [document.get('modules'), document.get('links')])
    for (const item of isSeq(list) ? list.items : []) if (isMap(item)) item.flow = true;
  return document.toString({ lineWidth: 0, singleQuote: true });
}
