import { times } from '../../../bench/support/measure.js';
import { SERVERS } from '../schedule.js';
import { checkActivity } from './activity.js';
import { checkReads, checkWatchers } from './reads.js';
import { stragglers } from './rest.js';
import { Timeline } from './timeline.js';
import { checkCommits, checkOutcomes, checkRealTime, checkRefusals } from './writes.js';

/** Every promise that a history breaks, each as `kind: what happened`, likely causes first. */
export function check(history) {
  const { writes, reads, watchers, rests, log, breakdown } = history;
  const timeline = new Timeline(log, writes);
  if (timeline.flaw) return [timeline.flaw, ...checkOutcomes(history)];

  const requests = [...writes, ...reads];
  const seenBefore = highWater([...requests, ...watchers.flatMap(({ events }) => events)]);
  const seenOn = times(SERVERS, (index) =>
    highWater(requests.filter(({ server }) => server === index)),
  );
  return [
    ...checkOutcomes(history),
    ...checkCommits(timeline),
    ...checkRefusals(history, timeline, seenBefore),
    ...checkRealTime(timeline, seenBefore),
    ...checkReads(history, timeline, seenOn),
    ...checkWatchers(history, timeline),
    ...rests.flatMap((rest) => [...stragglers(rest, history, timeline)]),
    ...checkStatuses(history),
    ...(breakdown ? [`breakdown: ${breakdown}`] : checkActivity(history)),
  ];
}

/** An outage is a 503, and fails only those reads that wait for a revision. */
function* checkStatuses({ writes, reads }) {
  for (const { name, status, code } of writes) {
    if (status >= 500 && status !== 503) yield `bad status: ${name} got ${status} ${code}`;
  }
  for (const { server, status, minRevision, outputs } of reads) {
    if (status && !outputs && !(status === 503 && minRevision))
      yield `bad status: a read on server ${server} got ${status}`;
  }
}

/** Gives, for any moment, the highest revision in the answers that had arrived by then. */
function highWater(answers) {
  const levels = [];
  for (const { end, revision = 0 } of answers) if (end) levels[end] = revision;
  for (let tick = 0; tick < levels.length; tick++)
    levels[tick] = Math.max(levels[tick] ?? 0, levels[tick - 1] ?? 0);
  return (moment) => levels[Math.min(moment, levels.length - 1)] ?? 0;
}
