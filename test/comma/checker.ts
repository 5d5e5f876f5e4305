import { expect } from 'vitest';

export const xyOf = (cell) => [cell % 5, Math.floor(cell / 5)];

/** Walks each route over the thesis's grid, with none of the router's code. Gives the fullest boundary's share. */
export function expectSound({ slots, columns, channelWidth: cw }, pads, routes) {
  const widths = [cw / 2, columns / 2 - cw, cw, columns / 2 - cw, cw / 2];
  const heightOf = (y) => (y % 2 ? 16 - cw : y === 0 || y === slots ? cw / 2 : cw);
  const isSlot = ([x, y]) => x % 2 === 1 && y % 2 === 1;
  const cellOf = (end, other) => {
    if (end >= 0) return [2 * (end % 2) + 1, end - (end % 2) + 1];
    const { at } = pads[~end];
    if (!at) return [4 * (other % 2), cellOf(other)[1]];
    let y = 0;
    for (let top = heightOf(0); top <= at.row; top += heightOf(y)) y++;
    return [{ left: 0, centre: 2, right: 4 }[at.side], y];
  };
  const [used, faults] = [new Map(), []];
  let peak = 0;
  const cross = (key, bits, capacity) => {
    used.set(key, (used.get(key) ?? 0) + bits);
    peak = Math.max(peak, used.get(key) / capacity);
  };
  for (const { from, to, bits, cells } of routes) {
    const path = cells.map(xyOf);
    if (`${[path[0], path.at(-1)]}` !== `${[cellOf(from, to), cellOf(to, from)]}`) faults.push(`ends of ${path}`);
    if (path.slice(1, -1).some(isSlot)) faults.push(`${path} crosses a slot`);
    path.slice(1).forEach((b, at) => {
      const a = path[at];
      if (Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) !== 1 || b[1] < 0 || b[1] > slots) faults.push(`${path} jumps`);
      const length = a[0] === b[0] ? widths[a[0]] : heightOf(a[1]);
      if (!isSlot(a)) cross(`${a} to ${b}`, bits, Math.floor((176 * length) / 10));
      if (isSlot(a) || isSlot(b)) cross(isSlot(a) ? `${a} and ${b}` : `${b} and ${a}`, bits, 24 * length);
    });
  }
  expect(faults).toEqual([]);
  expect(peak).toBeLessThanOrEqual(1);
  return peak;
}
