const round = (value) =>
  value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);

export const ms = (value) => `${round(value)} ms`;

/** Prints a figure. One that misses its target fails the run. */
export function report(label, value, { unit = 'x', atLeast, atMost, note = '' } = {}) {
  const isMet = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  let verdict = '';
  if (atLeast !== undefined) verdict = `${isMet ? 'meets' : 'MISSES'} >= ${atLeast}`;
  if (atMost !== undefined) verdict = `${isMet ? 'meets' : 'MISSES'} <= ${atMost}`;
  console.log(
    `  ${label.padEnd(52)}${`${round(value)} ${unit}`.padEnd(14)}${verdict.padEnd(16)}${note}`.trimEnd(),
  );
  if (!isMet) process.exitCode = 1;
}

export const mebibytes = (value) => `${round(value)} MiB`;
export const perSecond = (value) => `${round(value)}/s`;

/** Prints one figure over another, and both as `write` gives them. */
export function compare(label, ours, theirs, write, target) {
  report(label, ours / theirs, { ...target, note: `${write(ours)} beside ${write(theirs)}` });
}
