/** The `map` command: the routed mappings of a program's RFUOPs, beside their estimates. */
import type { Program } from '../guest/program.js';
import { CAM_IDS, decodeRows } from '../rfu/array/row.js';
import { usedCells } from '../rfu/array/wiring.js';
import { type Configuration, loadedConfiguration } from '../rfu/configurations.js';
import { inputsOf } from '../rfu/graph.js';
import type { Rfuop } from '../rfu/image.js';
import { estimateLevels } from '../rfu/levels.js';
import { configurationOf, mappingOf, type Refusal } from '../rfu/mapping.js';
import type { Config } from './config.js';
import { latencyModelOf } from './machine.js';
import type { MappedRfuop, MapResult, RefusedRfuop } from './results.js';
import { summaryOf } from './rfuops.js';
import { compileIn } from './run.js';
import { inSession, type ProgramOptions } from './session.js';

export interface Mapped {
  readonly result: MapResult;
  /** By ID. */
  readonly configurations: ReadonlyMap<number, Configuration>;
}

/** Places and routes a program's RFUOPs. A file from `compile` gives the bits that it has. */
export async function map(program: string, options: ProgramOptions = {}): Promise<MapResult> {
  return (await mapInDetail(program, options)).result;
}

export function mapInDetail(name: string, options: ProgramOptions): Promise<Mapped> {
  return inSession(name, options, (session) => {
    const { config, plugins } = session;
    const isGiven = session.program.image !== undefined;
    if (isGiven)
      session.noteIdle(['on a file that has its RFUOPs already', 'compiler.', 'memory.', 'reconfig.', 'seed']);
    const compiled = isGiven ? { program: session.program, refused: [] } : compileIn(session);
    const { program } = compiled;
    const latencyOf = latencyModelOf(config, plugins);
    const refused: RefusedRfuop[] = [...compiled.refused];
    const configurations = new Map<number, Configuration>();
    const rfuops = (program.image?.rfuops ?? []).flatMap((given, id): MappedRfuop[] => {
      const routed = routedForm(program, id, config);
      const { graph, replaced, origins } = given;
      if (typeof routed === 'string') {
        const place = { function: program.functionAt(origins[0]) ?? null, address: origins[0] };
        refused.push({ ...place, replaced, reason: routed, outcome: 'estimated' });
        return [];
      }
      configurations.set(id, routed.configuration);
      const costs = { rows: replaced, levels: estimateLevels(graph) };
      const needsBits = config.rfu.latencyModel === 'chip';
      const estimate = { ...costs, latency: needsBits ? null : latencyOf({ ...routed.rfuop, ...costs }) };
      const cells = usedCells(decodeRows(routed.configuration.bits), [id % CAM_IDS]).size;
      return [{ ...summaryOf(program, routed.rfuop, id, latencyOf), cells, estimate }];
    });
    return {
      result: { format: 1, program: name, config, rfuops, refused, host: session.hostReport() },
      configurations,
    };
  });
}

function routedForm(
  { elf, image }: Program,
  id: number,
  { rfu }: Config,
): { rfuop: Rfuop; configuration: Configuration } | Refusal {
  if (image === undefined) throw new Error('a program without RFUOPs has no mappings');
  const rfuop = image.rfuops[id];
  const configuration = loadedConfiguration(elf, image, id);
  if (configuration !== undefined) return { rfuop, configuration };
  const mapping = mappingOf([rfuop.graph], rfu.rows, 'quick');
  if (typeof mapping === 'string') return mapping;
  return {
    rfuop: { ...rfuop, ...mapping.delays[0], rows: mapping.rows },
    configuration: { sources: inputsOf(rfuop.graph), bits: configurationOf(mapping, [rfuop.graph], [id % CAM_IDS]) },
  };
}
