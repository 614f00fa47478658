import { expected, replay, STEP } from './model.js';
import { countInFaults, ignoredObjections, tallyObjections } from './objectors.js';

const textOf = ({ outputs }) => Object.values(outputs)[0];

/** A timeline, with the state at each of its revisions. */
const modelled = (timeline, { sent }) => ({ ...timeline, ...replay(timeline.log, sent) });

/** Around a rewind, what was seen may be of either timeline. */
const isPossible = (timeline, { end, start = end }) =>
  timeline.start < end && start < (timeline.end ?? Number.POSITIVE_INFINITY);

const isOf = ({ log }, { revision, time }) => log[revision - 1]?.time === time;

export function* stragglers(rest, history, timeline) {
  const { end, head } = rest;
  timeline ??= modelled(history.timelines[rest.timeline], history);
  for (const watcher of history.watchers) {
    const last = watcher.events.findLast((event) => event.end < end);
    if (!last || textOf(last) !== expected(timeline.states[head], history, watcher).text)
      yield `stale: ${watcher.name} stayed at revision ${last?.revision}, with the store at ${head}`;
  }
  const last = history.deliveries.findLast((each) => each.end < end && each.revision === head);
  if (head > timeline.hookedAt && !(last && isOf(timeline, last)))
    yield `undelivered: the webhook never heard of revision ${head}`;
}

export function tallyRollouts(history) {
  return { ...activityIn(history), 'of those, during a fault': countInFaults(history) };
}

function activityIn(history) {
  const { timelines, reads, watchers, faults, deliveries } = history;
  const commits = (pattern, author) =>
    timelines
      .at(-1)
      .log.filter((commit) => pattern.test(commit.name) && (!author || commit.author === author))
      .length;
  return {
    faults: faults.length,
    commits: commits(/^w/),
    landings: commits(/^Land/),
    'timed steps': commits(STEP, 'stemma'),
    forgettings: commits(/^f\d/),
    'reads of a candidate': reads.filter(({ proposal }) => proposal).length,
    'reads of the store': reads.filter(({ proposal, isPast }) => !proposal && !isPast).length,
    'reads of the past': reads.filter(({ isPast, text }) => isPast && text).length,
    'reads of what is forgotten': reads.filter(({ isForgotten }) => isForgotten).length,
    events: watchers.flatMap(({ events }) => events).length,
    deliveries: deliveries.length,
    ...tallyObjections(history),
  };
}

function* lostWrites({ acknowledged }, timelines) {
  for (const answer of acknowledged) {
    const { name, revision, state, stage } = answer;
    const isKept = ({ states, log }) => {
      const proposal = states[revision]?.proposals[name];
      return state
        ? proposal?.state === state && proposal.stage === stage
        : log[revision - 1]?.name === name;
    };
    if (!timelines.some((timeline) => isPossible(timeline, answer) && isKept(timeline)))
      yield `lost: ${name} was acknowledged as ${state ?? 'stored'} at revision ${revision}`;
  }
}

function* wrongReads(history, timelines) {
  for (const read of history.reads) {
    const isRight = ({ states, log }) => {
      if (read.isForgotten) return log.some(({ name }) => history.sent[name]?.upTo > read.revision);
      const wanted = states[read.revision] && expected(states[read.revision], history, read);
      return read.text === wanted?.text && read.proposal === wanted.proposal;
    };
    if (!timelines.some((timeline) => isPossible(timeline, read) && isRight(timeline)))
      yield `${read.isForgotten ? 'forgot too much' : 'wrong value'}: ${JSON.stringify(read)}`;
  }
}

/** A watcher may go to a lower revision only by moving on to a later timeline. */
function* wrongEvents(watcher, history, timelines) {
  let [current, revision] = [0, 0];
  for (const event of watcher.events) {
    const fitting = [...timelines.keys()].filter((index) => {
      const state = isPossible(timelines[index], event) && timelines[index].states[event.revision];
      return state && textOf(event) === expected(state, history, watcher).text;
    });
    const next = fitting.find((index) => index >= current + (event.revision < revision ? 1 : 0));
    if (fitting.length === 0) yield `wrong event: ${watcher.name} got ${JSON.stringify(event)}`;
    else if (next === undefined) yield `went back: ${watcher.name}, to revision ${event.revision}`;
    [current, revision] = [next ?? current, event.revision];
  }
}

/** Any event may come again, but none before all the earlier ones. */
function* wrongDeliveries({ deliveries }, timelines) {
  for (const delivery of deliveries) {
    if (!timelines.some((timeline) => isOf(timeline, delivery)))
      yield `made up: the webhook heard of ${JSON.stringify(delivery)}`;
  }
  for (const timeline of timelines) {
    let heard = timeline.hookedAt;
    for (const { revision } of deliveries.filter((each) => isOf(timeline, each))) {
      if (revision > heard + 1) yield `skipped: the webhook went from ${heard} to ${revision}`;
      heard = Math.max(heard, revision);
    }
  }
}

/** Every promise that a history breaks, each as `kind: what happened`. */
export function checkRollouts(history) {
  const timelines = history.timelines.map((timeline) => modelled(timeline, history));
  return [
    ...timelines.flatMap(({ flaws }) => flaws),
    ...timelines.flatMap((timeline) => [...ignoredObjections(history, timeline)]),
    ...lostWrites(history, timelines),
    ...wrongReads(history, timelines),
    ...history.watchers.flatMap((watcher) => [...wrongEvents(watcher, history, timelines)]),
    ...wrongDeliveries(history, timelines),
    ...history.rests.flatMap((rest) => [...stragglers(rest, history, timelines[rest.timeline])]),
    ...history.failures.map((failure) => `bad status: ${JSON.stringify(failure)}`),
    ...Object.entries(activityIn(history)).flatMap(([what, count]) =>
      count > 0 ? [] : `too quiet: no ${what}`,
    ),
  ];
}
