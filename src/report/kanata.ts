import type { StallProfile } from '../experiment/stalls/profile.js';
import { disassemble, hex } from '../isa/disassemble.js';
import { Op } from '../isa/table.js';
import { printable } from './text.js';

/** The traced instructions as a Kanata 0004 log, for the Konata pipeline viewer. `first` numbers the first of them. */
export function kanataLog({ instructions, rewritten, result }: StallProfile, first: number): string {
  const byCycle = new Map<number, string[]>();
  const at = (cycle: number, ...fields: (string | number)[]): void => {
    const lines = byCycle.get(cycle) ?? [];
    lines.push(fields.join('\t'));
    byCycle.set(cycle, lines);
  };
  const places = new Map<number, string>();
  instructions.forEach(({ address, instruction, fetch, dispatch, issue, writeBack, commit }, id) => {
    const place = places.get(address) ?? printable(rewritten.placeOf(address));
    places.set(address, place);
    const expression = instruction.op === Op.Rfuop ? ` = ${result.accelerated.rfuops[instruction.imm].expression}` : '';
    at(fetch, 'I', id, first + id, 0);
    at(fetch, 'L', id, 0, `${hex(address)}: ${disassemble(instruction, address)}`);
    at(fetch, 'L', id, 1, place + expression);
    const stages = { F: fetch, Ds: dispatch, X: issue, Wb: writeBack, Cm: commit };
    for (const [stage, cycle] of Object.entries(stages)) at(cycle, 'S', id, 0, stage);
    at(commit + 1, 'R', id, id, 0);
  });

  const cycles = [...byCycle.keys()].sort((a, b) => a - b);
  const body = cycles.flatMap((cycle, i) => [
    i === 0 ? `C=\t${cycle}` : `C\t${cycle - cycles[i - 1]}`,
    ...(byCycle.get(cycle) ?? []),
  ]);
  return `${['Kanata\t0004', ...body].join('\n')}\n`;
}
