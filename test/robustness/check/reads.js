import { differing } from './timeline.js';

/** @param seenOn By server, the highest revision that it had answered with before a moment. */
export function* checkReads({ reads }, timeline, seenOn) {
  const answered = reads.filter(({ outputs }) => outputs);
  for (const read of answered) {
    const { server, reference, revision, minRevision, start, status } = read;
    const name = `a read of ${reference ?? 'the export'} on server ${server} (${status})`;
    const seen = seenOn[server](start);
    if (revision < minRevision)
      yield `too early: ${name} asked for revision ${minRevision}, and got ${revision}`;
    if (revision < seen) yield `went back: ${name} got revision ${revision} after ${seen}`;
    yield* compare(name, reference, read, timeline);
  }
  // A new id lets live clients step back, and no fault here gives cause for one.
  const stores = new Set(answered.map(({ store }) => store));
  if (stores.size > 1) yield `rewound: the store went by ${stores.size} ids`;
}

export function* checkWatchers({ watchers }, timeline) {
  for (const { name, reference, events } of watchers) {
    for (const [index, event] of events.entries()) {
      const last = events[index - 1]?.revision;
      if (event.revision < last)
        yield `went back: ${name} got revision ${event.revision} after ${last}`;
      yield* compare(name, reference, event, timeline);
    }
  }
}

function* compare(name, reference, { revision, outputs }, timeline) {
  const expected = timeline.outputs(revision, reference);
  if (!expected) {
    yield `unstored: ${name} got revision ${revision}, which the model never reaches`;
    return;
  }
  const [id] = outputs ? differing(outputs, expected) : [];
  if (id) {
    const [got, wanted] = [outputs[id] ?? 'absent', expected[id] ?? 'absent'];
    yield `wrong value: ${name} at revision ${revision} has ${id} as ${got}, not ${wanted}`;
  }
}
