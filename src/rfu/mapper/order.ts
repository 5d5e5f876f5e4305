import { type Design, isBroadcast } from './design.js';

/**
 * The blocks in the order in which they should get rows. A column has only four tracks, so this is Sethi and Ullman's
 * order: the operand that needs the most goes first. A condition goes before any, as it holds only one track in all.
 */
export function urgencyOrder(design: Design): number[] {
  const { blocks, inputs, outputs } = design;
  const isCondition = (block: number): boolean => outputs[block].flat().every((signal) => isBroadcast(signal));
  const facts: { tracks: number; depth: number; isCondition: boolean; operands: number[] }[] = [];
  const factsOf = (block: number): (typeof facts)[number] => {
    if (facts[block] !== undefined) return facts[block];
    const operands = new Set<number>();
    let tracks = 0;
    for (const signals of inputs[block]) {
      const own = [...new Set(signals.flatMap(({ source }) => source?.block ?? []))];
      const needs = own.map((operand) => factsOf(operand).tracks).sort((a, b) => b - a);
      tracks = Math.max(tracks, signals.length, ...needs.map((need, held) => need + held));
      for (const operand of own) operands.add(operand);
    }
    const sorted = [...operands].sort(
      (a, b) =>
        +facts[b].isCondition - +facts[a].isCondition ||
        facts[b].tracks - facts[a].tracks ||
        facts[b].depth - facts[a].depth,
    );
    const depth = 1 + Math.max(0, ...sorted.map((operand) => facts[operand].depth));
    const isCompare = blocks[block].cells.length > 1 && outputs[block].flat().length === 1;
    return (facts[block] = { tracks, depth, isCondition: isCompare || isCondition(block), operands: sorted });
  };

  const order = new Set<number>();
  const visit = (block: number): void => {
    if (order.has(block)) return;
    factsOf(block).operands.forEach(visit);
    order.add(block);
  };
  const results = [...blocks.keys()].filter((block) => blocks[block].output !== undefined);
  results.sort((a, b) => factsOf(a).depth - factsOf(b).depth).forEach(visit);
  return [...order];
}
