import { distance } from 'fastest-levenshtein';

function sortedLetters(text: string): string {
  return [...text].sort().join('');
}

/** Edits between two words. Two letters that have changed places are one slip. */
function slips(a: string, b: string): number {
  const edits = distance(a, b);
  return edits === 2 && sortedLetters(a) === sortedLetters(b) ? 1 : edits;
}

/** The candidate that a misspelt word most likely meant. A far one would mislead: `retries` is two edits from `metrics`. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = word.toLowerCase();
  let best: string | undefined;
  // One slip from three letters on, two from nine, three from fifteen.
  let bound = Math.min(3, Math.floor((word.length + 3) / 6)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bound) continue;
    const count = slips(wanted, candidate.toLowerCase());
    if (count < bound) {
      best = candidate;
      bound = count;
    }
  }
  return best;
}
