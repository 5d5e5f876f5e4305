/** Chips as grids of cells. It shares no code with the product. */
import fc from 'fast-check';

export const RUNS = { seed: 1, numRuns: Number(process.env.RFUSIM_RUNS ?? 120) };
export const upTo = (max) => fc.integer({ min: 1, max });
export const sizeIn = ({ width, height }) => fc.record({ width: upTo(width), height: upTo(height) });
export const range = (length) => Array.from({ length: Math.max(0, length) }, (_, index) => index);
export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
export const area = ({ width, height }) => width * height;

export function cellsOf({ x, y, width, height }) {
  return range(height).flatMap((row) => range(width).map((column) => `${x + column} ${y + row}`));
}

/** Whether they are all on the chip, and no cell is in two. */
export function isLegal(chip, rectangles) {
  const free = new Set(cellsOf({ x: 0, y: 0, ...chip }));
  return rectangles.flatMap(cellsOf).every((cell) => free.delete(cell));
}

/** Row by row from the bottom left. */
export function allSites(chip, { width, height }) {
  return range(chip.height - height + 1).flatMap((y) =>
    range(chip.width - width + 1).map((x) => ({ x, y, width, height })),
  );
}

export function freeSites(chip, occupants, shape) {
  const taken = new Set(occupants.flatMap(cellsOf));
  return allSites(chip, shape).filter((site) => cellsOf(site).every((cell) => !taken.has(cell)));
}

/** A chip with scattered occupants, and a newcomer. */
export const scenes = (side) =>
  sizeIn({ width: side, height: side }).chain((chip) => {
    const small = sizeIn({ width: Math.ceil(chip.width / 2), height: Math.ceil(chip.height / 2) });
    const wishes = fc.array(fc.tuple(small, fc.nat(999), fc.nat(7)), { maxLength: 8, size: 'max' });
    return fc.tuple(wishes, sizeIn(chip)).map(([list, shape]) => {
      const occupants = [];
      for (const [size, spot, pin] of list) {
        const sites = freeSites(chip, occupants, size);
        if (sites.length > 0) occupants.push({ ...sites[spot % sites.length], isPinned: pin === 7 });
      }
      return { chip, occupants, shape };
    });
  });
