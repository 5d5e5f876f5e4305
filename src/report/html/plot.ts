import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Markup } from './markup.js';

export const WIDTH = 1000;

/** A chart as static SVG, in the page's colours. */
export function plot(options: Plot.PlotOptions): Markup {
  const { document } = parseHTML('<html></html>') as unknown as { document: Plot.PlotOptions['document'] };
  const chart = Plot.plot({ document, className: 'plot', figure: false, ...options }) as unknown as {
    outerHTML: string;
  };
  return new Markup(chart.outerHTML);
}
