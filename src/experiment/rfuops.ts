/** What is checked and reported of a rewritten program's RFUOPs. */
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { expressionOf } from '../rfu/expression.js';
import { inputsOf } from '../rfu/graph.js';
import type { RfuImage, Rfuop } from '../rfu/image.js';
import type { Config } from './config.js';
import { type FabricInputs, readerOfBits } from './fabric.js';
import { latencyModelOf } from './machine.js';
import { chosen, type Plugins } from './plugins.js';
import type { RfuopSummary } from './results.js';

export function mappingIn({ mapping }: RfuImage): string {
  return mapping ?? 'estimate';
}

export function checkFits({ elf, image }: Program, { rfu }: Config): void {
  const largest = Math.max(0, ...(image?.rfuops.map(({ rows }) => rows) ?? []));
  if (largest <= rfu.rows) return;
  const mend = 'raise rfu.rows, or compile for the smaller array';
  throw new InputError(`${elf.name}: an RFUOP takes ${largest} rows, but rfu.rows is ${rfu.rows}; ${mend}`);
}

export function summarize(
  program: Program,
  config: Config,
  plugins: Plugins,
  inputs: Pick<FabricInputs, 'places'>,
): RfuopSummary[] {
  const places = config.reconfig.placement === 'fixed' ? inputs.places : undefined;
  const latencyOf = latencyModelOf(config, plugins);
  return (program.image?.rfuops ?? []).map((rfuop, id) => ({
    ...summaryOf(program, rfuop, id, latencyOf),
    ...(places && { at: places[rfuop.sharesWith ?? id] }),
  }));
}

export function summaryOf(
  program: Program,
  rfuop: Rfuop,
  id: number,
  latencyOf: (rfuop: Rfuop) => number,
): RfuopSummary {
  const { graph, replaced, criticalPath, levels, rows, origins, picoseconds, sharesWith, isHandWritten } = rfuop;
  return {
    id,
    inputs: inputsOf(graph).length,
    replaced,
    criticalPath,
    levels,
    rows,
    latency: latencyOf(rfuop),
    function: program.functionAt(origins[0]) ?? null,
    address: origins[0],
    expression: expressionOf(graph),
    ...(picoseconds !== undefined && { nanoseconds: picoseconds / 1000 }),
    ...(sharesWith !== undefined && { sharesWith }),
    ...(isHandWritten && { handWritten: true }),
  };
}

/** `--check-array` needs bits. Gives a notice if there is nothing at all to check. */
export function checkHasBits({ elf, image }: Program): string[] {
  if (image?.rfuops.some(({ picoseconds }) => picoseconds === undefined))
    throw new InputError(`${elf.name}: --check-array: estimated RFUOPs have no bits; compile with rfu.mapping=routed`);
  return image?.rfuops.length ? [] : ['--check-array has nothing to check: there are no RFUOPs'];
}

/** Refuses a memory or a codec that reads bits, for a program whose RFUOPs have none, or will have none. */
export function checkBitsFor({ elf, image }: Program, config: Config, plugins: Plugins): void {
  const reader = readerOfBits(config, plugins);
  const isEstimated = image
    ? image.rfuops.some(({ picoseconds }) => picoseconds === undefined)
    : config.rfu.mapping === 'estimate' && config.compiler.passes.length > 0;
  if (reader === undefined || !isEstimated) return;
  const mend = image ? 'compile it with rfu.mapping=routed' : 'set rfu.mapping=routed';
  throw new InputError(
    `${elf.name}: ${reader} needs configuration bits, and with rfu.mapping=estimate there are none; ${mend}`,
  );
}

/** The places that the program was compiled with, if they fit the array. */
export function placesIn({ image }: Program, { rfu }: Config): readonly number[] | undefined {
  return image?.places?.every((at, id) => at + image.rfuops[id].rows <= rfu.rows) ? image.places : undefined;
}

/** For a program that has its RFUOPs already. Refuses a pass that it was not compiled with, and gives notices. */
export function checkCompiled(program: Program, config: Config, plugins: Plugins): string[] {
  const { image, elf } = program;
  const { prefetch, placement } = config.reconfig;
  checkFits(program, config);
  checkBitsFor(program, config, plugins);
  if (image === undefined || image.rfuops.length === 0) return [];
  if (chosen(plugins.prefetchers, prefetch).isStatic && image.prefetch !== prefetch) {
    const mend = `give the original program, or compile it with --set reconfig.prefetch=${prefetch}`;
    throw new InputError(`${elf.name}: it was not compiled with the ${prefetch} pass; ${mend}`);
  }
  const notices: string[] = [];
  if (image.prefetch !== undefined && image.prefetch !== prefetch) {
    notices.push(
      `its PREFETCH instructions take their slots, but load nothing unless reconfig.prefetch=${image.prefetch}`,
    );
  }
  if (mappingIn(image) !== config.rfu.mapping)
    notices.push(`it keeps its mappings, which are those of rfu.mapping=${mappingIn(image)}`);
  if (placement === 'fixed' && placesIn(program, config) === undefined) {
    notices.push('it was not compiled with places for this array, so they are chosen from this run');
  }
  return notices;
}
