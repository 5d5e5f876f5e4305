import { placed, type Rectangle, type Size } from '../../reconfig/placement/rectangles.js';

/**
 * Sleator's strip packing, which is at most twice the least height plus half the tallest piece. No piece may be wider than
 * the strip. The sites are in the order of the pieces.
 */
export function packStrip(width: number, pieces: readonly Size[]): { sites: Rectangle[]; height: number } {
  const sites = new Array<Rectangle>(pieces.length);
  const middle = Math.floor(width / 2);
  const narrow: number[] = [];
  let stack = 0;
  pieces.forEach((piece, id) => {
    if (piece.width <= middle) return void narrow.push(id);
    sites[id] = placed(piece, 0, stack);
    stack += piece.height;
  });
  narrow.sort((a, b) => pieces[b].height - pieces[a].height);

  let [left, right, next] = [stack, stack, 0];
  const fillShelf = (from: number, to: number, y: number): void => {
    for (let x = from; next < narrow.length && x + pieces[narrow[next]].width <= to; next++) {
      const piece = pieces[narrow[next]];
      sites[narrow[next]] = placed(piece, x, y);
      if (x < middle) left = Math.max(left, y + piece.height);
      if ((x += piece.width) > middle) right = Math.max(right, y + piece.height);
    }
  };
  fillShelf(0, width, stack);
  while (next < narrow.length) {
    if (left <= right) fillShelf(0, middle, left);
    else fillShelf(middle, width, right);
  }
  return { sites, height: Math.max(left, right) };
}
