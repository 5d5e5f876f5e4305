/** The `map` command: the routed mappings of a program's RFUOPs, beside their estimates. */
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { CAM_IDS, decodeRows } from '../rfu/array/row.js';
import { usedCells } from '../rfu/array/wiring.js';
import { type Configuration, loadedConfiguration } from '../rfu/configurations.js';
import { inputsOf } from '../rfu/graph.js';
import type { Rfuop } from '../rfu/image.js';
import { estimateLevels } from '../rfu/levels.js';
import { configurationOf, mappingOf, type Refusal } from '../rfu/mapping.js';
import type { Config } from './config.js';
import { latencyModelOf } from './machine.js';
import { programFlagsIn } from './program-options.js';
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
  return (await mapInDetail(program, options, [])).result;
}

/** `outputs` are files that the caller will write; they are checked first. */
export function mapInDetail(name: string, options: ProgramOptions, outputs: readonly string[]): Promise<Mapped> {
  return inSession(name, options, (session) => {
    const { config, plugins } = session;
    session.checkOutputs(outputs);
    const isGiven = session.program.image !== undefined;
    if (isGiven) {
      const reason = 'on a file that has its RFUOPs already';
      session.noteIdle([reason, 'compiler.', 'memory.', 'reconfig.', 'guest.', 'seed']);
      session.notify(programFlagsIn(options).map((flag) => `${flag} has no effect ${reason}, which map does not run`));
    }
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
      const estimate = { ...costs, latency: estimatedLatency({ ...routed.rfuop, ...costs }, latencyOf) };
      const cells = usedCells(decodeRows(routed.configuration.bits), [id % CAM_IDS]).size;
      return [{ ...summaryOf(program, routed.rfuop, id, latencyOf), cells, estimate }];
    });
    return {
      result: { format: 1, program: name, config, rfuops, refused, host: session.hostReport() },
      configurations,
    };
  });
}

/** An estimate has no delay through the chip. Null for a model that cannot do without one. */
function estimatedLatency(rfuop: Rfuop, latencyOf: (rfuop: Rfuop) => number): number | null {
  try {
    return latencyOf({ ...rfuop, picoseconds: undefined });
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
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
