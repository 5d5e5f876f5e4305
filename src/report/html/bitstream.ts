/** A load through every memory, with a picture of the frames that it changes. */
import { basename } from 'node:path';
import type { Column } from '../../bitstream/frames.js';
import type { Loaded } from '../../experiment/bitstream/load.js';
import { changesOf } from '../../memories/architectures/architecture.js';
import { loadFootnote, loadRows, loadSummary } from '../bitstream.js';
import { legend, type Markup, markup, meter, tableMarkup } from './markup.js';
import { COLOURS, page, STALL } from './page.js';

const KINDS: readonly (readonly [label: string, colour: string])[] = [
  ['Not in the file', 'var(--panel)'],
  ['The same', 'var(--line)'],
  ['Under 5% of its bytes differ', COLOURS[1]],
  ['5 to 25%', COLOURS[0]],
  ['More', STALL],
];
const [WIDTH, MAX_COLUMN_PIXELS, FRAME_PIXELS] = [960, 16, 2];
/** A longer column is folded. Only a part whose columns are not known has one. */
const MAX_FRAMES = 128;

export function loadHtml({ result, target, chip }: Loaded): string {
  const { memories = [] } = result;
  const longest = Math.max(...memories.map(({ microseconds }) => microseconds)) || 1;
  const [heading, ...rows] = loadRows(result);
  const title = `Loading ${basename(result.file)}`;
  return page(
    title,
    result.host.version,
    markup`<h1>${title}</h1><p>${loadSummary(result)}</p>
<h2>Memories</h2>${tableMarkup([[...heading, ''], ...rows.map((row, index) => [...row, meter(memories[index].microseconds, longest)])])}
<p class="note">${loadFootnote(result)}</p>
<h2>Changed frames of the ${target.device.name}</h2>
<p class="note">Columns go across in the order of their addresses, and each one's frames go down.</p>
${legend(KINDS)}${picture({ target, chip })}`,
  );
}

function picture({ target, chip }: Omit<Loaded, 'result'>): Markup {
  const { columns, runStarts, frames, frameBytes, hasGeometry } = target.device;
  const kinds = new Uint8Array(frames);
  for (const { address, frame, base } of changesOf(target, chip)) {
    const share = frame.reduce((sum, byte, index) => sum + +(byte !== base[index]), 0) / frameBytes;
    kinds[address] = share === 0 ? 1 : share < 0.05 ? 2 : share <= 0.25 ? 3 : 4;
  }
  const strips: Column[][] = [];
  for (const column of columns) {
    if (strips.length === 0 || (hasGeometry && runStarts.has(column.first))) strips.push([]);
    for (let at = 0; at < column.frames; at += MAX_FRAMES)
      strips[strips.length - 1].push({
        ...column,
        first: column.first + at,
        frames: Math.min(MAX_FRAMES, column.frames - at),
      });
  }
  const pixels = Math.min(MAX_COLUMN_PIXELS, WIDTH / Math.max(...strips.map(({ length }) => length)));
  return markup`<div style="display:flex;flex-wrap:wrap;gap:8px 16px">${strips.map((strip) => stripPicture(strip, kinds, pixels))}</div>`;
}

/** One path for each kind, with a stroke for each run of frames of that kind. */
function stripPicture(strip: readonly Column[], kinds: Uint8Array, pixels: number): Markup {
  const paths = KINDS.map(() => '');
  strip.forEach(({ first, frames }, x) => {
    for (let start = 0, end = 1; start < frames; end++) {
      if (end < frames && kinds[first + end] === kinds[first + start]) continue;
      paths[kinds[first + start]] += `M${x}.5 ${start}V${end}`;
      start = end;
    }
  });
  const height = strip.reduce((most, { frames }) => Math.max(most, frames), 0);
  const [width, label] = [Math.round(strip.length * pixels), `0x${strip[0].address.toString(16).padStart(8, '0')}`];
  return markup`<figure><figcaption class="note">${label}</figcaption><svg role="img" aria-label="Frames from ${label}" width="${width}" height="${height * FRAME_PIXELS}" style="height:${height * FRAME_PIXELS}px" viewBox="0 0 ${strip.length} ${height}" preserveAspectRatio="none">${paths.map(
    (path, kind) => path !== '' && markup`<path d="${path}" stroke="${KINDS[kind][1]}" stroke-width="0.88"/>`,
  )}</svg></figure>`;
}
