/** Modules as rectangles. A "row" is then one cell, and a module's first row is the number of its bottom-left cell. */
import {
  type Layout,
  NO_MODULES,
  NOWHERE,
  type Outlook,
  type Placement,
  type PlacementModel,
  type Worth,
} from './layout.js';
import { type Allocator, areaOf, intersect, type Occupant, placed, type Rectangle, type Size } from './rectangles.js';
import { RowCount } from './relocate.js';

/** Cells are numbered row by row. */
export function siteAt(shape: Size, cell: number, columns: number): Rectangle {
  return placed(shape, cell % columns, Math.floor(cell / columns));
}

/** A prefetch queue is filled by area alone. The unit passes over a module that then finds no site. */
export function planePlacement(allocate: Allocator, columns: number, shapes: readonly Size[]): PlacementModel {
  return {
    isFixed: false,
    layout: ({ rows }) => new Plane({ width: columns, height: rows / columns }, shapes, allocate),
    room: (shape) => new RowCount(shape),
    overlap: (cells, a, b) => intersect(siteAt(shapes[a], cells[a], columns), siteAt(shapes[b], cells[b], columns)),
  };
}

interface Resident extends Occupant {
  readonly module: number;
  readonly worth: number;
}

class Plane implements Layout {
  readonly firstRow: Int32Array;
  usedRows = 0;
  private readonly sites = new Map<number, Rectangle>();

  constructor(
    private readonly chip: Size,
    private readonly shapes: readonly Size[],
    private readonly allocate: Allocator,
  ) {
    this.firstRow = new Int32Array(shapes.length).fill(NOWHERE);
  }

  /** Sets residents aside, least worth first, until the allocator finds a site. Only those then in the way are evicted. */
  place(module: number, worth: Worth, outlook?: Outlook): Placement | undefined {
    const { chip, shapes } = this;
    const residents: Resident[] = [];
    for (const [id, { x, y, width, height }] of this.sites)
      residents.push({ x, y, width, height, module: id, worth: worth(id), isPinned: outlook?.isPinned(id) });
    residents.sort((a, b) => (a.worth < b.worth ? -1 : +(a.worth > b.worth)));

    let free = areaOf(chip) - this.usedRows;
    for (let aside = 0; ; free += areaOf(residents[aside++])) {
      const staying = residents.slice(aside);
      const allocation = free < areaOf(shapes[module]) ? undefined : this.allocate(chip, staying, [shapes[module]]);
      if (allocation === undefined) {
        if (aside === residents.length || residents[aside].worth === Infinity) return undefined;
        continue;
      }
      const { site, moves } = allocation;
      const isInTheWay = (own: Resident): boolean => intersect(own, site) || moves.some(([, to]) => intersect(own, to));
      const evicted = residents.slice(0, aside).filter(isInTheWay);
      for (const victim of evicted) this.put(victim.module, undefined);
      for (const [index, to] of moves) this.put(staying[index].module, to);
      this.put(module, site);
      return {
        firstRow: this.firstRow[module],
        evicted: evicted.map((victim) => victim.module),
        moved: moves.length === 0 ? NO_MODULES : moves.map(([index]) => staying[index].module),
      };
    }
  }

  private put(module: number, site: Rectangle | undefined): void {
    const { sites } = this;
    this.usedRows += areaOf(this.shapes[module]) * (+(site !== undefined) - +sites.has(module));
    this.firstRow[module] = site ? site.y * this.chip.width + site.x : NOWHERE;
    if (site) sites.set(module, site);
    else sites.delete(module);
  }
}
