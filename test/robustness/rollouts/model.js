// Who gets which candidate, from the log's headers and the senders' own requests. It shares no code with the product.
import { createHash } from 'node:crypto';
import { apply, idOf, outputsOf, select } from '../check/model.js';

export const STEP = /^(Propose|Amend|Roll out|Abort|Land) (p\d+)/;

/** By revision, the documents and the proposals; and the steps that broke a rule. */
export function replay(log, sent) {
  const states = [{ documents: new Map(), proposals: {} }];
  const flaws = [];
  for (const { revision, name, author, time } of log) {
    let { documents, proposals } = states.at(-1);
    const [, step, id] = STEP.exec(name) ?? [];
    const { changes, stages } = sent[id ?? name];
    const last = proposals[id];
    const update = (key, fields) => {
      proposals = { ...proposals, [key]: { ...proposals[key], ...fields } };
    };
    const flaw = (kind) =>
      flaws.push(`${kind}: revision ${revision}, "${name}", follows ${JSON.stringify(last)}`);

    if (step === 'Roll out' || step === 'Land') {
      const hold = stages[last.stage - 1]?.holdSeconds ?? Number.POSITIVE_INFINITY;
      if (!['open', 'rolling'].includes(last.state) || last.isStale) flaw('undead');
      if ((step === 'Land') !== (last.stage === stages.length)) flaw('out of step');
      if (author === 'stemma' && Date.parse(time) < last.since + hold * 1000) flaw('early');
      update(
        id,
        step === 'Land'
          ? { state: 'landed' }
          : { state: 'rolling', stage: last.stage + 1, since: Date.parse(time) },
      );
    } else if (step) {
      update(
        id,
        step === 'Abort'
          ? { state: 'aborted' }
          : { state: 'open', stage: 0, since: 0, isStale: false },
      );
    }
    if (!step || step === 'Land') {
      for (const [key, { state }] of Object.entries(proposals)) {
        if (!isOvertaken(documents, sent[key].changes[0], changes)) continue;
        if (state === 'rolling') update(key, { state: 'aborted' });
        if (state === 'open') update(key, { isStale: true });
      }
      documents = apply(documents, changes);
    }
    states.push({ documents, proposals });
  }
  return { states, flaws };
}

/** A new version is always the highest, so it moves readers away from the latest. */
function isOvertaken(documents, proposed, changes) {
  const id = documents.has(idOf(proposed))
    ? idOf(proposed)
    : select([...documents.keys()], `${proposed.platform}/latest`);
  return changes.some((change) => idOf(change) === id);
}

function covers({ environments, readers, percent = readers ? 0 : 100 }, environment, seed, reader) {
  if (environments && !environments.includes(environment)) return false;
  if (reader === undefined) return environments !== undefined && percent === 100;
  return (
    readers?.includes(reader) ||
    createHash('sha256').update(`${seed}.${reader}`).digest().readUInt32BE(0) % 10_000 <
      percent * 100
  );
}

const outputs = new WeakMap();

export function expected(state, { sent, seeds }, { reference, reader, isPast }) {
  const [platform, environment] = reference.split('/')[0].split('@');
  const memo = outputs.get(state) ?? new Map();
  outputs.set(state, memo);
  function seenWith(id) {
    const view = `${id}@${environment}`;
    if (!memo.has(view))
      memo.set(view, outputsOf(apply(state.documents, sent[id]?.changes ?? []), environment));
    return Object.fromEntries(
      Object.entries(memo.get(view)).filter(([key]) => key.startsWith(`${platform}/`)),
    );
  }
  const proposal = Object.keys(state.proposals).find((id) => {
    const { state: phase, stage } = state.proposals[id];
    return (
      !isPast &&
      phase === 'rolling' &&
      sent[id].stages
        .slice(0, stage)
        .some((each) => covers(each, environment, seeds[id], reader)) &&
      JSON.stringify(seenWith(id)) !== JSON.stringify(seenWith())
    );
  });
  const all = seenWith(proposal);
  return { proposal, text: all[select(Object.keys(all), `${platform}/latest`)] };
}
