// A three-way merge of texts, line by line, as git makes one.

/** Past this, a stretch that differs counts as one edit, so that the work stays short. */
const MOST_LINES = 20_000;
const DEEPEST = 20;

/** The old lines from `from` up to `to` give way to others. */
interface Edit {
  readonly from: number;
  readonly to: number;
  readonly lines: readonly string[];
}

/** Where both sides have edited the same lines, ours are kept. */
export function mergeLines(base: string, ours: string, theirs: string): string {
  const old = base.split('\n');
  const own = editsOf(old, ours.split('\n'));
  const merged: (readonly string[])[] = [];
  let done = 0;
  let next = 0;
  function make({ from, to, lines }: Edit): void {
    merged.push(old.slice(done, from), lines);
    done = to;
  }
  for (const other of editsOf(old, theirs.split('\n'))) {
    for (let edit = own[next]; edit && edit.to <= other.from; edit = own[++next]) make(edit);
    const isRepeat = other.to === done && merged.at(-1)?.join('\n') === other.lines.join('\n');
    if (!isRepeat && (own[next]?.from ?? old.length) >= other.to) make(other);
  }
  own.slice(next).forEach(make);
  return [...merged, old.slice(done)].flat().join('\n');
}

/** In order, and as small as lines that occur once in each text can make them. */
function editsOf(old: readonly string[], now: readonly string[], offset = 0, depth = 0): Edit[] {
  const most = Math.min(old.length, now.length);
  let start = 0;
  let end = 0;
  while (start < most && old[start] === now[start]) start++;
  while (end < most - start && old.at(-1 - end) === now.at(-1 - end)) end++;
  const was = old.slice(start, old.length - end);
  const is = now.slice(start, now.length - end);
  const from = offset + start;
  const isSmall = was.length + is.length <= MOST_LINES && depth < DEEPEST;

  const anchor = isSmall ? middleAnchor(was, is) : undefined;
  if (anchor) {
    const [inOld, inNew] = anchor;
    return [
      ...editsOf(was.slice(0, inOld), is.slice(0, inNew), from, depth + 1),
      ...editsOf(was.slice(inOld), is.slice(inNew), from + inOld, depth + 1),
    ];
  }
  if (!isSmall || was.length !== is.length) return [{ from, to: from + was.length, lines: is }];
  return is.flatMap((line, at) =>
    line === was[at] ? [] : { from: from + at, to: from + at + 1, lines: [line] },
  );
}

/** Where each text has a line that both have exactly once. Of several, the middle one. */
function middleAnchor(
  old: readonly string[],
  now: readonly string[],
): [number, number] | undefined {
  const inNew = uniqueLines(now);
  const shared = [...uniqueLines(old)].filter(
    ([line, at]) => at >= 0 && (inNew.get(line) ?? -1) >= 0,
  );
  const [line, at] = shared[shared.length >> 1] ?? [];
  return line === undefined ? undefined : [at as number, inNew.get(line) as number];
}

/** The place of each line, or -1 for one that repeats. */
function uniqueLines(lines: readonly string[]): Map<string, number> {
  const places = new Map<string, number>();
  for (const [at, line] of lines.entries()) places.set(line, places.has(line) ? -1 : at);
  return places;
}
