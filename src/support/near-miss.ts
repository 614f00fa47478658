const MOST_MISTAKES = 2;

/** Whether two keys differ only in case, punctuation and a slip or two of the finger. */
export function isNearMiss(written: string, known: string): boolean {
  return isWithin(letters(written), letters(known), MOST_MISTAKES);
}

/** `npm` of ` NPM.`, and of the same in full-width or accented letters. */
export function letters(word: string): string {
  return word
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z]/g, '');
}

function isWithin(a: string, b: string, slips: number): boolean {
  if (slips < 0 || Math.abs(a.length - b.length) > slips) return false;
  if (a === b) return true;
  const [restOfA, restOfB] = [a.slice(1), b.slice(1)];
  if (a[0] === b[0]) return isWithin(restOfA, restOfB, slips);
  return (
    isWithin(restOfA, b, slips - 1) ||
    isWithin(a, restOfB, slips - 1) ||
    isWithin(restOfA, restOfB, slips - 1)
  );
}
