import { differing } from './timeline.js';

/** At a rest between rounds, every server is ready and every watcher has the newest state. */
export function* stragglers({ end, head, ready }, { watchers }, timeline) {
  for (const [server, isReady] of ready.entries()) {
    if (!isReady) yield `unready: server ${server} did not recover by revision ${head}`;
  }
  for (const { name, reference, events } of watchers) {
    const last = events.findLast((event) => event.end < end);
    const isCurrent =
      last?.revision >= head ||
      (reference && differing(last?.outputs, timeline.outputs(head, reference)).length === 0);
    if (!isCurrent)
      yield `stale: ${name} stayed at revision ${last?.revision ?? 0}, with the store at ${head}`;
  }
}
