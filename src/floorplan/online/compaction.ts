/** Ordered compaction: occupants slide one way, and keep their order, to open the site that moves the least area. */
import {
  type Allocation,
  type Allocator,
  areaOf,
  type Occupant,
  placed,
  type Rectangle,
  type Relocation,
  type Size,
  transposed,
} from '../../reconfig/placement/rectangles.js';
import { floorsOf } from './first-fit.js';

/** A change of coordinates after which the slide is to the right, and its inverse. */
type View = readonly [there: (own: Rectangle) => Rectangle, back: (own: Rectangle) => Rectangle];

/** Right, left, up and down. */
function viewsOf({ width, height }: Size): View[] {
  const mirrored = (own: Rectangle, across: number): Rectangle => placed(own, across - own.x - own.width, own.y);
  const same = (own: Rectangle): Rectangle => placed(own, own.x, own.y);
  return [
    [same, same],
    [(own) => mirrored(own, width), (own) => mirrored(own, width)],
    [transposed, transposed],
    [(own) => mirrored(transposed(own), height), (own) => transposed(mirrored(own, height))],
  ];
}

export const compact: Allocator = (chip, occupants, shapes) => {
  let best: Allocation | undefined;
  let leastArea = Infinity;
  for (const [there, back] of viewsOf(chip)) {
    const slider = new Slider(there(placed(chip, 0, 0)), occupants, there);
    for (const shape of shapes) {
      const slide = slider.cheapest(there(placed(shape, 0, 0)), leastArea);
      if (slide === undefined) continue;
      leastArea = slide.area;
      best = { site: back(slide.site), moves: slide.moves.map(([id, to]) => [id, back(to)]) };
    }
  }
  return best;
};

interface Slide extends Allocation {
  /** Of the blocks that move. */
  readonly area: number;
}

interface Block extends Rectangle {
  readonly id: number;
  /** The later blocks that share a row with it. */
  readonly ahead: Block[];
  /** The furthest that its left edge can go. */
  limit: number;
  /** Where the slide in hand takes it. */
  pushedTo: number;
}

function shareRows(a: Rectangle, y: number, height: number): boolean {
  return a.y < y + height && y < a.y + a.height;
}

class Slider {
  /** From left to right. */
  private readonly blocks: Block[];

  constructor(
    private readonly chip: Size,
    occupants: readonly Occupant[],
    view: View[0],
  ) {
    const blocks = (this.blocks = occupants.map((occupant, id): Block => {
      const { x, y, width, height } = view(occupant);
      return { x, y, width, height, id, ahead: [], limit: occupant.isPinned ? x : chip.width - width, pushedTo: x };
    }));
    blocks.sort((a, b) => a.x - b.x);
    for (let i = blocks.length - 1; i >= 0; i--) {
      const block = blocks[i];
      for (let j = i + 1; j < blocks.length; j++) {
        if (!shareRows(blocks[j], block.y, block.height)) continue;
        block.ahead.push(blocks[j]);
        block.limit = Math.min(block.limit, blocks[j].limit - block.width);
      }
    }
  }

  /**
   * The cheapest site, if it moves an area under `limit`. Only those that rest on a block or an edge, and against one on
   * their left, are tried: any other could go left or down to one of these, and push no more.
   */
  cheapest(shape: Size, limit: number): Slide | undefined {
    const { blocks, chip } = this;
    let best: Slide | undefined;
    for (const y of floorsOf(blocks)) {
      if (y + shape.height > chip.height) break;
      const band = blocks.filter((block) => shareRows(block, y, shape.height));
      for (let i = -1; i < band.length; i++) {
        const x = i < 0 ? 0 : band[i].x + band[i].width;
        const end = x + shape.width;
        // The blocks in the site itself rule out most.
        let area = end <= chip.width ? 0 : Infinity;
        for (let j = 0; j < band.length && band[j].x < end && area < limit; j++)
          if (band[j].x + band[j].width > x) area += band[j].limit < end ? Infinity : areaOf(band[j]);
        if (area >= limit) continue;
        best = this.open(placed(shape, x, y), limit) ?? best;
        limit = best?.area ?? limit;
      }
    }
    return best;
  }

  /** Undefined if it would move an area of `limit` or more. */
  private open(site: Rectangle, limit: number): Slide | undefined {
    const moves: Relocation[] = [];
    let area = 0;
    for (const block of this.blocks) {
      const isPushed = block.x + block.width > site.x && shareRows(block, site.y, site.height);
      block.pushedTo = isPushed ? site.x + site.width : block.x;
    }
    for (const block of this.blocks) {
      if (block.pushedTo <= block.x) continue;
      if ((area += areaOf(block)) >= limit) return undefined;
      moves.push([block.id, placed(block, block.pushedTo, block.y)]);
      for (const next of block.ahead) next.pushedTo = Math.max(next.pushedTo, block.pushedTo + block.width);
    }
    return { site, moves, area };
  }
}
