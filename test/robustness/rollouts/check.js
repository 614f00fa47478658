// Who gets which candidate, from the log's headers and the senders' own requests. It shares no code with the product.
import { createHash } from 'node:crypto';
import { apply, idOf, outputsOf, select } from '../check/model.js';

const STEP = /^(Propose|Amend|Roll out|Abort|Land) (p\d+)/;

/** By revision, the documents and the proposals; and the steps that broke a rule. */
function replay({ log, sent }) {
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

function expected(state, { sent, seeds }, { reference, reader }) {
  const [platform, environment] = reference.split('/')[0].split('@');
  const memo = outputs.get(state) ?? new Map();
  outputs.set(state, memo);
  function seenWith(id) {
    if (!memo.has(id))
      memo.set(id, outputsOf(id ? apply(state.documents, sent[id].changes) : state.documents));
    return Object.fromEntries(
      Object.entries(memo.get(id)).filter(([key]) => key.startsWith(`${platform}/`)),
    );
  }
  const proposal = Object.keys(state.proposals).find((id) => {
    const { state: phase, stage } = state.proposals[id];
    return (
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

const textOf = ({ outputs: byId }) => Object.values(byId)[0];

export function* stragglers({ end, head }, history, { states } = replay(history)) {
  for (const watcher of history.watchers) {
    const last = watcher.events.findLast((event) => event.end < end);
    if (!last || textOf(last) !== expected(states[head], history, watcher).text)
      yield `stale: ${watcher.name} stayed at revision ${last?.revision}, with the store at ${head}`;
  }
}

export function tallyRollouts({ log, reads, watchers, faults }) {
  const steps = (pattern, author) =>
    log.filter((commit) => pattern.test(commit.name) && (!author || commit.author === author))
      .length;
  return {
    faults: faults.length,
    commits: steps(/^w/),
    landings: steps(/^Land/),
    'timed steps': steps(STEP, 'stemma'),
    'reads of a candidate': reads.filter(({ proposal }) => proposal).length,
    'reads of the store': reads.filter(({ proposal }) => !proposal).length,
    events: watchers.flatMap(({ events }) => events).length,
  };
}

/** Every promise that a history breaks, each as `kind: what happened`. */
export function checkRollouts(history) {
  const model = replay(history);
  const { states, flaws } = model;
  for (const { name, revision, state, stage } of history.acknowledged) {
    const modelled = states[revision]?.proposals[name];
    if (
      state
        ? modelled?.state !== state || modelled.stage !== stage
        : history.log[revision - 1]?.name !== name
    )
      flaws.push(`lost: ${name} was acknowledged as ${state ?? 'stored'} at revision ${revision}`);
  }
  for (const read of history.reads) {
    const wanted = expected(states[read.revision], history, read);
    if (read.text !== wanted.text || read.proposal !== wanted.proposal)
      flaws.push(`wrong value: ${JSON.stringify(read)}, not ${JSON.stringify(wanted)}`);
  }
  for (const watcher of history.watchers) {
    for (const [index, event] of watcher.events.entries()) {
      if (event.revision < watcher.events[index - 1]?.revision)
        flaws.push(`went back: ${watcher.name}, to revision ${event.revision}`);
      if (textOf(event) !== expected(states[event.revision], history, watcher).text)
        flaws.push(`wrong event: ${watcher.name} got ${JSON.stringify(event)}`);
    }
  }
  return [
    ...flaws,
    ...history.rests.flatMap((rest) => [...stragglers(rest, history, model)]),
    ...history.statuses
      .filter((status) => status >= 500 && status !== 503)
      .map((status) => `bad status: ${status}`),
    ...Object.entries(tallyRollouts(history)).flatMap(([what, count]) =>
      count > 0 ? [] : `too quiet: no ${what}`,
    ),
  ];
}
