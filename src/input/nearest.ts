import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a slip for, or undefined if none is close. Case does not count. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const wanted = word.toLowerCase();
  // A long section name in front must not make any two short names look alike.
  const limit = Math.ceil(lastPart(wanted).length / 3);
  const ranked = candidates
    .map((candidate) => {
      const whole = distance(wanted, candidate.toLowerCase());
      const last = distance(lastPart(wanted), lastPart(candidate.toLowerCase()));
      return { candidate, whole, edits: Math.min(whole, last) };
    })
    .filter(({ edits }) => edits <= limit)
    .sort((a, b) => a.edits - b.edits || a.whole - b.whole);
  return ranked.at(0)?.candidate;
}

function lastPart(key: string): string {
  return key.slice(key.lastIndexOf('.') + 1);
}

/** Looks up a name as it is, or else the only one that differs just in case, spaces around it or Unicode form. */
export function looseLookup<T>(names: Iterable<readonly [string, T]>): (name: string) => T | undefined {
  const exact = new Map(names);
  const folded = new Map<string, T | undefined>();
  for (const [name, value] of exact) folded.set(fold(name), folded.has(fold(name)) ? undefined : value);
  return (name) => exact.get(name) ?? folded.get(fold(name));
}

/** The first two names that differ only in those ways. */
export function lookAlikes(names: Iterable<string>): [string, string] | undefined {
  const firsts = new Map<string, string>();
  for (const name of names) {
    const first = firsts.get(fold(name)) ?? name;
    if (first !== name) return [first, name];
    firsts.set(fold(name), name);
  }
  return undefined;
}

function fold(name: string): string {
  return name.normalize('NFKC').trim().toLowerCase();
}
