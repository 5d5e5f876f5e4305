import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainDevice, range } from '#src/bitstream/frames.js';
import { leastPieces, loadInTurn } from '#src/bitstream/reuse.js';
import { generateBitstream } from '#src/experiment/bitstream/generate.js';
import { studyReuse } from '#src/experiment/bitstream/reuse.js';
import { scratchFolder } from '../support/tools.js';
import { randomBytes } from './files.js';

const folder = scratchFolder();
const [COLUMNS, FRAME] = [5, 3];
/** A circuit is made of these. The first is null. */
const POOL = [0, 1, 2, 3].map((kind) => randomBytes(48 * FRAME, kind, kind / 4).map((byte) => byte % 3));

function cost(chip, kinds, at, pieceBytes) {
  const pieces = (kind) =>
    [...Array(48).keys()].flatMap((frame) =>
      [...Array(Math.ceil(FRAME / pieceBytes)).keys()].map((piece) =>
        POOL[kind]
          .subarray(frame * FRAME, (frame + 1) * FRAME)
          .subarray(piece * pieceBytes, (piece + 1) * pieceBytes)
          .join(),
      ),
    );
  return kinds.flatMap((kind, i) =>
    ((there) => pieces(kind).filter((text, j) => text !== there[j]))(pieces(chip[at + i])),
  ).length;
}

test('fixed and greedy placement load what a model of whole columns does, and no placement beats the bound', () => {
  const circuit = fc.tuple(fc.array(fc.nat(3), { minLength: 1, maxLength: 3 }), fc.nat(2));
  fc.assert(
    fc.property(
      fc.array(circuit, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 1, max: FRAME }),
      (circuits, pieceBytes) => {
        const device = plainDevice('test', 48 * COLUMNS, 8 * FRAME);
        const sequence = circuits.map(([kinds, at]) => ({
          device,
          addresses: range(48 * kinds.length, 48 * at),
          data: Buffer.concat(kinds.map((kind) => POOL[kind])),
        }));
        /** `choose` narrows the places that are tried. */
        const least = (choose, chip = Array(COLUMNS).fill(0), step = 0) => {
          if (step === circuits.length) return 0;
          const [kinds, home] = circuits[step];
          const costs = [...Array(COLUMNS - kinds.length + 1).keys()].map((at) => cost(chip, kinds, at, pieceBytes));
          return Math.min(
            ...choose(costs, home).map(
              (at) => costs[at] + least(choose, chip.toSpliced(at, kinds.length, ...kinds), step + 1),
            ),
          );
        };
        expect(loadInTurn(sequence, pieceBytes, false).pieces).toBe(least((_, home) => [home]));
        expect(loadInTurn(sequence, pieceBytes, true).pieces).toBe(
          least((costs) => [costs.indexOf(Math.min(...costs))]),
        );
        expect(leastPieces(sequence, pieceBytes)).toBeLessThanOrEqual(least((costs) => [...costs.keys()]));
        expect(leastPieces([sequence[0]], pieceBytes)).toBe(
          cost(Array(COLUMNS).fill(0), circuits[0][0], 0, pieceBytes),
        );
      },
    ),
    { seed: 6, numRuns: 40 },
  );
});

test("circuits as wide as Malik's thirteen have 17,184 CLB frames", () => {
  const paths = [1, 1, 2, 2, 5, 17, 21, 31, 31, 39, 50, 72, 86].map((columns, seed) => {
    const path = join(folder, `${seed}.bit`);
    generateBitstream(path, { like: 'fpu', part: 'xcv1000', columns, ones: 1000 * columns, seed });
    return path;
  });
  const {
    frames,
    granularities: [{ all, fixed, greedy, bound }],
  } = studyReuse(paths, { pieceBytes: [156] });
  expect([frames, all.bytes]).toEqual([17_184, 17_184 * 158]);
  expect(bound.pieces).toBeLessThanOrEqual(Math.min(greedy.pieces, fixed.pieces));
});
