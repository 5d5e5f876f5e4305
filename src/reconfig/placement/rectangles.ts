/** Rectangles of cells, and what a two-dimensional allocator provides. Cell (0, 0) is at the bottom left. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Rectangle extends Size {
  readonly x: number;
  readonly y: number;
}

export interface Occupant extends Rectangle {
  /** It may not be moved. */
  readonly isPinned?: boolean;
}

/** An occupant, by its index, and where it goes. */
export type Relocation = readonly [occupant: number, to: Rectangle];

export interface Allocation {
  readonly site: Rectangle;
  /** They leave the site free. No occupant is turned. */
  readonly moves: readonly Relocation[];
}

/** Finds a site for a newcomer in any one of its `shapes`, or none. It keeps no state. */
export type Allocator = (chip: Size, occupants: readonly Occupant[], shapes: readonly Size[]) => Allocation | undefined;

export function areaOf({ width, height }: Size): number {
  return width * height;
}

export function totalArea(sizes: readonly Size[]): number {
  return sizes.reduce((sum, size) => sum + areaOf(size), 0);
}

export function fitsIn(inner: Size, outer: Size): boolean {
  return inner.width <= outer.width && inner.height <= outer.height;
}

export function intersect(a: Rectangle, b: Rectangle): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

export function placed({ width, height }: Size, x: number, y: number): Rectangle {
  return { x, y, width, height };
}

/** Mirrored in the diagonal. */
export function transposed({ x, y, width, height }: Rectangle): Rectangle {
  return { x: y, y: x, width: height, height: width };
}

export function turned({ width, height }: Size): Size {
  return { width: height, height: width };
}
