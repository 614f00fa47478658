function percentile(values, fraction) {
  return values.toSorted((a, b) => a - b)[
    Math.min(values.length - 1, Math.floor(values.length * fraction))
  ];
}

export const median = (values) => percentile(values, 0.5);

/** Milliseconds. */
export async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/**
 * The median result of each contender. They take turns, so that a noisy moment on the machine
 * falls on all alike; a first round warms them up and is not counted.
 */
export async function takeTurns(rounds, contenders) {
  const results = Object.keys(contenders).map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, contender] of Object.values(contenders).entries()) {
      const result = await contender(round);
      if (round > 0) results[index].push(result);
    }
  }
  return Object.fromEntries(
    Object.keys(contenders).map((name, index) => [name, median(results[index])]),
  );
}

/** As `takeTurns`, for contenders that are to be timed. */
export function race(rounds, contenders) {
  const timed = Object.entries(contenders).map(([name, work]) => [
    name,
    (round) => time(() => work(round)),
  ]);
  return takeTurns(rounds, Object.fromEntries(timed));
}

/** Whole numbers below a bound, the same in every run. */
export function seededRandom(seed = 1) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
