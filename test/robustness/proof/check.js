export const CANARY = 2;
export const HOLD_SECONDS = 1.5;

/** For how long each member had run a value before a time, without a break. */
function* runsOf({ members }, n, before) {
  for (const { values, endedAt = Number.POSITIVE_INFINITY } of members) {
    const place = values.findIndex((value) => value.n === n && value.at < before);
    if (place >= 0)
      yield Math.min(
        before,
        endedAt,
        values.slice(place).find((value) => value.n !== n)?.at ?? before,
      ) - values[place].at;
  }
}

export function tallyProof({ faults, rollouts, members }) {
  return {
    faults: faults.length,
    'good changes landed': rollouts.filter(
      ({ fate, state }) => fate === 'good' && state === 'landed',
    ).length,
    'bad changes aborted': rollouts.filter(
      ({ fate, state }) => fate !== 'good' && state === 'aborted',
    ).length,
    'members that went': members.filter(({ endedAt }) => endedAt).length,
  };
}

function* violationsOf(rollout, history) {
  const { n, fate, state, reason, endedAt } = rollout;
  const about = `change ${n}, which is ${fate}, is ${state}${reason ? `: ${reason}` : ''}`;
  if (state === 'rolling') return yield `stuck: ${about}`;
  if (fate === 'good' && state !== 'landed') return yield `healthy but aborted: ${about}`;
  const runs = [
    ...runsOf(history, n, state === 'landed' ? Date.parse(endedAt) : Number.POSITIVE_INFINITY),
  ];
  // Each of the canary may have been replaced once.
  if (runs.length > 2 * CANARY)
    yield `beyond its canary: ${about}, and ${runs.length} members had it`;
  const proofs = runs.filter((milliseconds) => milliseconds >= HOLD_SECONDS * 1000).length;
  if (state === 'landed' && (fate !== 'good' || proofs < CANARY))
    yield `unproven: ${about}, though ${proofs} members had run it for its hold`;
}

export function checkProof(history) {
  return [
    ...history.rollouts.flatMap((rollout) => [...violationsOf(rollout, history)]),
    ...Object.entries(tallyProof(history)).flatMap(([what, count]) =>
      count > 0 ? [] : `too quiet: no ${what}`,
    ),
  ];
}
