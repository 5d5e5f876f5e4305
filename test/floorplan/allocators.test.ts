import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyRectangles } from '#src/floorplan/empty-rectangles.js';
import { ALLOCATORS } from '#src/floorplan/online/allocators.js';
import { packStrip } from '#src/floorplan/online/sleator.js';
import { allSites, area, cellsOf, freeSites, isLegal, range, RUNS, scenes, sizeIn, sum, upTo } from './grid.js';

const allocate = (name, ...given) => ALLOCATORS.get(name).allocate(...given);
const keyOf = ({ x, y, width, height }) => `${x} ${y} ${width} ${height}`;

/** Every empty rectangle that cannot grow by a row or a column. */
function maximalRectangles(chip, obstacles) {
  const shapes = range(area(chip)).map((i) => ({
    width: 1 + (i % chip.width),
    height: 1 + Math.floor(i / chip.width),
  }));
  const empty = shapes.flatMap((shape) => freeSites(chip, obstacles, shape));
  const keys = new Set(empty.map(keyOf));
  return empty.filter(({ x, y, width, height }) =>
    [
      { x: x - 1, y, width: width + 1, height },
      { x, y, width: width + 1, height },
      { x, y: y - 1, width, height: height + 1 },
      { x, y, width, height: height + 1 },
    ].every((larger) => !keys.has(keyOf(larger))),
  );
}

test('the maximal empty rectangles are those of brute force, with obstacles that overlap too', () => {
  const holds = ({ chip, occupants, shape }, spot) => {
    const extra = allSites(chip, { width: Math.min(2, chip.width), height: Math.min(3, chip.height) });
    const obstacles = spot % 2 ? occupants : [...occupants, extra[spot % extra.length]];
    const all = maximalRectangles(chip, obstacles);
    const fitting = all.filter(({ width, height }) => width >= shape.width && height >= shape.height);
    const found = (least) => emptyRectangles(chip, obstacles, least).map(keyOf).sort();
    expect(found({ width: 1, height: 1 })).toEqual(all.map(keyOf).sort());
    expect(found(shape)).toEqual(fitting.map(keyOf).sort());

    const [least] = fitting.sort((a, b) => area(a) - area(b) || a.y - b.y || a.x - b.x);
    expect(allocate('best-fit', chip, obstacles, [shape])?.site).toEqual(least && { ...least, ...shape });
    expect(allocate('first-fit', chip, obstacles, [shape])?.site).toEqual(freeSites(chip, obstacles, shape)[0]);
  };
  fc.assert(fc.property(scenes(8), fc.nat(99), holds), RUNS);
});

test.each(['compaction', 'repacking'])('%s leaves a legal chip, turns no occupant and moves no pinned one', (name) => {
  let rearranged = 0;
  const holds = ({ chip, occupants, shape }) => {
    const shapes = [shape, { width: shape.height, height: shape.width }];
    const allocation = allocate(name, chip, occupants, shapes);
    const hasRoom = shapes.some((own) => freeSites(chip, occupants, own).length > 0);
    expect(allocation?.moves.length === 0).toBe(hasRoom);
    if (allocation === undefined) return;
    const moves = new Map(allocation.moves);
    rearranged += +!hasRoom;
    expect(shapes).toContainEqual({ width: allocation.site.width, height: allocation.site.height });
    for (const [id, { width, height }] of moves)
      expect(occupants[id]).toMatchObject({ width, height, isPinned: false });
    expect(isLegal(chip, [allocation.site, ...occupants.map((own, id) => moves.get(id) ?? own)])).toBe(true);
  };
  fc.assert(fc.property(scenes(12), holds), { ...RUNS, numRuns: 3 * RUNS.numRuns });
  expect(rearranged).toBeGreaterThan(15);
});

/** Pushes whatever is in the site, a cell at a time, and gives the area that moved. */
function pushedArea(chip, occupants, site, axis, step) {
  const now = occupants.map((own) => ({ ...own }));
  const meet = (a, b) => cellsOf(a).some((cell) => cellsOf(b).includes(cell));
  const push = (block) => {
    block[axis] += step;
    if (block.isPinned || !isLegal(chip, [block])) return false;
    return now.every((other) => other === block || !meet(other, block) || push(other));
  };
  for (let block; (block = now.find((own) => meet(own, site)));) if (!push(block)) return Infinity;
  return sum(now.map((own, id) => (own[axis] === occupants[id][axis] ? 0 : area(own))));
}

test('compaction moves the least area of any slide to any site', () => {
  const holds = ({ chip, occupants, shape }) => {
    const slides = allSites(chip, shape).flatMap((site) =>
      ['x', 'y'].flatMap((axis) => [1, -1].map((step) => pushedArea(chip, occupants, site, axis, step))),
    );
    const moves = allocate('compaction', chip, occupants, [shape])?.moves;
    expect(moves ? sum(moves.map(([, to]) => area(to))) : Infinity).toBe(Math.min(...slides));
  };
  fc.assert(fc.property(scenes(8), holds), RUNS);
});

test('repacking keeps to a quarter of the chip if that is enough', () => {
  const square = (x, y, side) => ({ x, y, width: side, height: side });
  const occupants = [square(0, 0, 4), square(4, 0, 4), square(0, 4, 4), square(5, 5, 2)];
  expect(allocate('repacking', { width: 8, height: 8 }, occupants, [{ width: 4, height: 2 }])).toEqual({
    site: { x: 4, y: 4, width: 4, height: 2 },
    moves: [[3, square(4, 6, 2)]],
  });
});

test("Sleator's packing is legal, and within twice the least height plus half the tallest piece", () => {
  const strips = upTo(21).chain((width) =>
    fc.tuple(
      fc.constant(width),
      upTo(width).chain((most) => fc.array(sizeIn({ width: most, height: 9 }), { maxLength: 30, size: 'max' })),
    ),
  );
  const holds = ([width, pieces]) => {
    const { sites, height } = packStrip(width, pieces);
    expect(sites).toMatchObject(pieces);
    expect(isLegal({ width, height }, sites)).toBe(true);
    // Neither the pieces' area nor the tallest of them can be beaten.
    const tallest = Math.max(0, ...pieces.map((piece) => piece.height));
    expect(height).toBeLessThanOrEqual(2 * Math.max(tallest, sum(pieces.map(area)) / width) + tallest / 2);
  };
  fc.assert(fc.property(strips, holds), RUNS);
});

test("Sleator's packing stacks the wide pieces, fills a shelf, and then adds to the lower half", () => {
  const pieces = ['3x2', '7x1', '4x5', '5x3', '2x2', '4x1', '5x1'].map((text) => text.split('x').map(Number));
  const { sites, height } = packStrip(
    10,
    pieces.map(([width, own]) => ({ width, height: own })),
  );
  expect([sites.map(({ x, y }) => `${x},${y}`).join(' '), height]).toEqual(['5,4 0,0 0,1 4,1 8,4 0,6 5,6', 7]);
});
