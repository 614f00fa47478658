import { differing } from './timeline.js';

/** Each write is in the log once, or not at all, as its writer was told. */
export function* checkOutcomes({ writes, log }) {
  const stored = new Map(writes.map(({ name }) => [name, []]));
  for (const { name, revision } of log) stored.get(name)?.push(revision);
  for (const { name, outcome, revision, code } of writes) {
    const revisions = stored.get(name);
    const where = revisions.length > 0 ? `at revision ${revisions.join(' and ')}` : 'nowhere';
    if (revisions.length > 1) yield `twice: ${name} is stored ${where}`;
    else if (outcome === 'acknowledged' && revisions[0] !== revision)
      yield `lost: ${name} was acknowledged as revision ${revision}, but is stored ${where}`;
    else if (outcome === 'refused' && revisions.length > 0)
      yield `not refused: ${name} was refused (${code ?? 'no connection'}), but is stored ${where}`;
  }
}

/** The model accepts each commit in its place, and agrees on what it changed. */
export function* checkCommits(timeline) {
  for (let revision = 1; revision <= timeline.head; revision++) {
    const write = timeline.writes[revision];
    const objection = timeline.objection(write, revision - 1);
    const changed = differing(timeline.outputs(revision - 1), timeline.outputs(revision));
    if (objection) yield `invalid: ${write.name} became revision ${revision}, but ${objection}`;
    else if (write.changed && String(write.changed) !== String(changed))
      yield `misreported: ${write.name} changed [${changed}], but its writer was told [${write.changed}]`;
  }
}

/** A write is turned down only for a reason that held at some moment while it was under way. */
export function* checkRefusals({ writes }, timeline, seenBefore) {
  function isJustified(write) {
    for (let revision = Math.min(seenBefore(write.start), timeline.head); ; revision++) {
      if (timeline.objection(write, revision)) return true;
      if (!(timeline.writes[revision + 1]?.start < write.end)) return false;
    }
  }
  for (const write of writes.filter(({ status }) => status >= 400 && status < 500)) {
    if (!isJustified(write))
      yield `wrongly refused: ${write.name} got ${write.code}, but the model accepts it`;
  }
}

/** A commit comes after every revision that anyone had seen when it was sent. */
export function* checkRealTime(timeline, seenBefore) {
  for (let revision = 1; revision <= timeline.head; revision++) {
    const { name, start } = timeline.writes[revision];
    const seen = seenBefore(start);
    if (seen >= revision)
      yield `out of order: ${name} became revision ${revision}, but ${seen} was seen before it was sent`;
  }
}
