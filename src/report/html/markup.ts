/** HTML in which whatever is not already markup stays text. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | undefined | false | readonly Content[];

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((source, part, i) => source + sourceOf(contents[i - 1]) + part));
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  if (content === undefined || content === false) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The first row is the heading. Columns from `firstNumeric` on are set to the right. */
export function tableMarkup([heading, ...rows]: readonly (readonly Content[])[], firstNumeric = 1): Markup {
  const kind = (column: number): string => (column >= firstNumeric ? 'number' : 'text');
  const head = heading.map((cell, column) => markup`<th class="${kind(column)}">${cell}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, column) => markup`<td class="${kind(column)}">${cell}</td>`)}</tr>`,
  );
  return markup`<div class="wide"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** A page's headline figures, each a value and its label. */
export function figuresMarkup(figures: readonly (readonly string[])[]): Markup {
  return markup`<div class="figures">${figures.map(([value, label]) => markup`<div><b>${value}</b><span>${label}</span></div>`)}</div>`;
}

/** A bar for a table's cell. */
export function meter(part: number, whole: number): Markup {
  return markup`<span class="meter"><i style="width:${((100 * part) / whole).toFixed(1)}%"></i></span>`;
}

export function legend(entries: readonly (readonly [label: string, colour: string])[]): Markup {
  return markup`<p class="legend">${entries.map(([label, colour]) => markup`<span><i style="background:${colour}"></i>${label}</span>`)}</p>`;
}
