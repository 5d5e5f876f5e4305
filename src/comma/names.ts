/** A graph's names, cut short for messages. */

const SHOWN_NAMES = 8;
const SHOWN_CHARACTERS = 40;

export function shown(id: string): string {
  return id.length > SHOWN_CHARACTERS ? `${id.slice(0, SHOWN_CHARACTERS)}…` : id;
}

export function listed(ids: readonly string[], separator = ', '): string {
  const rest = ids.length > SHOWN_NAMES ? [`${ids.length - SHOWN_NAMES} more`] : [];
  return [...ids.slice(0, SHOWN_NAMES).map(shown), ...rest].join(separator);
}
