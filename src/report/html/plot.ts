import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Markup } from './markup.js';

/** Of time. */
export type Span = readonly [from: number, to: number];

export const WIDTH = 1000;
/** For charts that share an axis of time. */
export const STRIP_FRAME = { width: WIDTH, marginLeft: 52, marginRight: 24 };

/** A chart as static SVG, in the page's colours. */
export function plot(options: Plot.PlotOptions): Markup {
  // Both libraries are declared in terms of a browser's types, which we do not load.
  const { document } = parseHTML('<html></html>') as unknown as { document: object };
  const draw = Plot.plot as (options: object) => { outerHTML: string };
  return new Markup(draw({ document, className: 'plot', figure: false, ...options }).outerHTML);
}
