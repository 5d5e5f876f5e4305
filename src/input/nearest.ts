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
