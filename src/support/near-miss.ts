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

function isWithin(a: string, b: string, typos: number): boolean {
  if (typos < 0 || Math.abs(a.length - b.length) > typos) return false;
  if (a === b) return true;
  const restOfA = a.slice(1);
  const restOfB = b.slice(1);
  if (a[0] === b[0]) return isWithin(restOfA, restOfB, typos);
  return (
    isWithin(restOfA, b, typos - 1) ||
    isWithin(a, restOfB, typos - 1) ||
    isWithin(restOfA, restOfB, typos - 1)
  );
}
