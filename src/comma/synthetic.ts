/** Layered graphs, as of dataflow applications. Koh's thesis, sections 8.2.2 and 8.2.8. */
import seedrandom from 'seedrandom';

export interface Recipe {
  readonly modules: number;
  readonly stages: number;
  readonly types: number;
  /** The mean and the standard deviation of a type's size. */
  readonly clbs: number;
  readonly deviation: number;
  /** The percentage of the next stage that each module feeds, at least. */
  readonly fanOut: number;
  readonly seed: number;
}

/** As a file has them. */
export interface Synthetic {
  readonly modules: { id: string; type: string; clbs: number }[];
  readonly links: { from: string; to: string; bits: number }[];
}

/** Each is half as likely as the one before. */
const WIDTHS = [1, 2, 4, 8, 16, 32];

/** Undefined if it would have over `maxLinks`. */
export function syntheticGraph(recipe: Recipe, maxLinks: number): Synthetic | undefined {
  const random = seedrandom.alea(`graph ${recipe.seed}`);
  const below = (count: number): number => Math.floor(random() * count);
  // Sizes have their own stream, so that a deviation leaves the rest of the graph as it is.
  const forSizes = seedrandom.alea(`sizes ${recipe.seed}`);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - forSizes())) * Math.cos(2 * Math.PI * forSizes());
  const sizes = Array.from({ length: recipe.types }, () =>
    Math.max(1, Math.round(recipe.clbs + recipe.deviation * normal())),
  );

  const counts = new Array<number>(recipe.stages).fill(1);
  for (let module = recipe.stages; module < recipe.modules; module++) counts[below(recipe.stages)]++;
  const fed = (stage: number): number => Math.ceil((recipe.fanOut * (counts[stage + 1] ?? 0)) / 100);
  if (counts.reduce((sum, count, stage) => sum + count * fed(stage), 0) > maxLinks) return undefined;

  let made = 0;
  const stages = counts.map((length) =>
    Array.from({ length }, () => {
      const type = below(recipe.types);
      return { id: `m${++made}`, type: `t${type + 1}`, clbs: sizes[type] };
    }),
  );
  // Of the numbers from 1 to 63, 32 have six bits, 16 have five, and so on.
  const width = (): number => WIDTHS[Math.clz32(1 + below(2 ** WIDTHS.length - 1)) - (32 - WIDTHS.length)];
  const links = stages.flatMap((stage, at) =>
    stage.flatMap(({ id: from }) => {
      const left = [...(stages[at + 1] ?? [])];
      return Array.from({ length: fed(at) }, () => ({
        from,
        to: left.splice(below(left.length), 1)[0].id,
        bits: width(),
      }));
    }),
  );
  return { modules: stages.flat(), links };
}
