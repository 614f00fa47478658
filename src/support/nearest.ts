const LONGEST = 64;

/** Up to three candidates that a word could be a typo of, the closest first. */
export function nearestWords(word: string, candidates: Iterable<string>): string[] {
  const wanted = word.toLowerCase();
  const most = wanted.length > 4 ? 2 : 1;
  const near: [distance: number, candidate: string][] = [];
  for (const candidate of wanted.length <= LONGEST ? candidates : []) {
    if (Math.abs(candidate.length - wanted.length) > most) continue;
    const distance = distanceOf(wanted, candidate.toLowerCase());
    if (distance <= most) near.push([distance, candidate]);
  }
  return near
    .sort(([a], [b]) => a - b)
    .slice(0, 3)
    .map(([, candidate]) => candidate);
}

/** How many letters must be added, dropped, changed or swapped with the next. */
function distanceOf(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, at) => at)];
  const cost = (i: number, j: number) => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const isSwap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const changed = cost(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      row.push(
        Math.min(
          cost(i - 1, j) + 1,
          cost(i, j - 1) + 1,
          changed,
          isSwap ? cost(i - 2, j - 2) + 1 : changed,
        ),
      );
    }
  }
  return cost(a.length, b.length);
}
