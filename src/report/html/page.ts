import { createHash } from 'node:crypto';
import { stringify } from 'yaml';
import type { Config } from '../../experiment/config.js';
import { type Content, Markup, markup } from './markup.js';
import { SLIDER_SCRIPT } from './slider.js';

/** Paul Tol's muted scheme and two more, which colour-blind readers can tell apart; then lighter ones for a dark page. */
const LIGHT = '#4477aa #88ccee #44aa99 #117733 #999933 #ddcc77 #cc6677 #882255 #aa4499 #332288'.split(' ');
const DARK = '#6699cc #99d5f0 #55bbaa #3a9c5c #b3b34d #e3d58c #dd8896 #b5508a #c870b8 #8579d6'.split(' ');

export const COLOURS = LIGHT.map((_, index) => `var(--c${index})`);
export const STALL = 'var(--stall)';
export const MUTED = 'var(--muted)';

const palette = (colours: readonly string[]): string =>
  colours.map((colour, index) => `--c${index}:${colour}`).join(';');

const STYLE = `
:root{color-scheme:light dark;--page:#fff;--ink:#1c2128;--muted:#66707b;--line:#d9dee4;--panel:#f4f6f8;--stall:#e0531f;${palette(LIGHT)}}
@media (prefers-color-scheme:dark){:root{--page:#14181d;--ink:#e4e8ec;--muted:#97a1ac;--line:#343c45;--panel:#1e242b;--stall:#ff8552;${palette(DARK)}}}
body{background:var(--page);color:var(--ink);font:15px/1.5 system-ui,sans-serif;max-width:1000px;margin:0 auto;padding:24px 20px 48px;overflow-wrap:anywhere}
h1{font-size:26px;line-height:1.2;margin:0 0 4px}
h2{font-size:19px;margin:32px 0 6px;padding-top:14px;border-top:1px solid var(--line)}
h3{font-size:15px;margin:18px 0 4px}
p{margin:4px 0}
.note,footer{color:var(--muted);font-size:13px}
footer{margin-top:32px}
.mend{background:var(--panel);border-left:3px solid var(--stall);padding:8px 12px;margin:16px 0}
.figures{display:flex;flex-wrap:wrap;gap:8px 40px;margin:18px 0}
.figures b{display:block;font-size:24px;line-height:1.2}
.figures span{color:var(--muted);font-size:13px}
.wide{overflow-x:auto}
table{border-collapse:collapse;font-size:13.5px;font-variant-numeric:tabular-nums;margin:6px 0;overflow-wrap:normal}
th,td{padding:2px 14px 2px 0;text-align:left;border-bottom:1px solid var(--line)}
th{font-weight:600;border-bottom-color:var(--muted)}
.number{text-align:right;padding:2px 0 2px 18px;white-space:nowrap}
.meter{display:block;width:110px}
.meter i{display:block;height:9px;background:var(--stall)}
.pair{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(420px,100%),1fr));gap:4px 40px}
.pair table{width:100%}
.panels{display:grid;grid-template-columns:repeat(auto-fill,minmax(186px,1fr));gap:10px 12px;margin:8px 0}
figure{margin:0;break-inside:avoid}
figcaption{font-size:13px;font-weight:600}
svg{max-width:100%;height:auto}
svg.plot{overflow:visible}
.plot{font-size:12px}
.halo{font-size:10.5px;fill:#fff;stroke:#0008;stroke-width:2.5px;paint-order:stroke}
.legend{font-size:12.5px;display:flex;flex-wrap:wrap;gap:0 14px}
.legend i{display:inline-block;width:10px;height:10px;margin-right:5px}
details{border-top:1px solid var(--line);padding:6px 0}
summary{cursor:pointer}
summary span{color:var(--muted);font-size:13px;margin-left:10px}
details details{margin-left:18px}
.rfuop{display:flex;flex-wrap:wrap;gap:12px 32px;align-items:flex-start;margin:10px 0}
pre,code{font:12.5px/1.5 ui-monospace,monospace}
pre{background:var(--panel);padding:8px 12px;margin:0;overflow-x:auto}
.graph text{font:12px ui-monospace,monospace;fill:var(--ink);text-anchor:middle;dominant-baseline:central}
.graph .port{font-size:10px;fill:var(--muted);stroke:var(--page);stroke-width:4px;paint-order:stroke}
.graph path{fill:none;stroke:var(--muted)}
.graph rect{fill:var(--panel);stroke:var(--muted)}
.graph .input{stroke:var(--c0);stroke-width:1.5}
.graph .result{stroke:var(--ink);stroke-width:2}
.floorplan{margin-top:10px}
.floorplan .pair svg{display:block;width:100%;margin:4px 0;overflow:visible}
.floorplan .chip{background:var(--panel);outline:1px solid var(--muted)}
.floorplan g>rect{fill:var(--own);stroke:var(--page);vector-effect:non-scaling-stroke}
.floorplan .loading rect{fill-opacity:.3}
.floorplan .absent rect{fill:var(--stall);fill-opacity:.15;stroke:var(--stall)}
.floorplan .pair text{fill:#fff;stroke:#0008;stroke-width:.22em;paint-order:stroke;text-anchor:middle;dominant-baseline:central}
.floorplan .pair :not(.placed)>text{fill:var(--ink);stroke:none}
.floorplan input{display:block;margin:8px 0 0 calc(5.2% - 8px);width:calc(92.4% + 16px)}
.strips{position:relative}
.strips::after{content:"";position:absolute;top:0;bottom:26px;left:calc(5.2% + 92.4%*var(--at,0));border-left:1px dashed var(--ink)}
`;

/** A whole document. Its policy forbids every request, and every script but that of a floorplan's slider. */
export function page(title: string, version: string, body: Content): string {
  const content = markup`${body}`;
  const hasSlider = content.source.includes('<div class="floorplan"');
  const hash = createHash('sha256').update(SLIDER_SCRIPT).digest('base64');
  const script = hasSlider && markup`<script>${new Markup(SLIDER_SCRIPT)}</script>`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:${hasSlider && markup`; script-src 'sha256-${hash}'`}">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body>${content}<footer>rfusim ${version}</footer>${script}</body></html>
`.source;
}

export function configSection({ config }: { readonly config: Config }): Markup {
  return markup`<details><summary>Every key</summary><pre>${stringify(config)}</pre></details>`;
}
