import { checkOutcomes } from '../check/writes.js';
import { expected, isShown, markOf, replay, SECRETS } from './model.js';

const MASK = /\*\*\*(\w+)\.(\w+)\.([0-9a-f]{8})\*\*\*/g;

const textOf = ({ outputs }) => Object.values(outputs ?? {})[0] ?? '';

/** At a rest, the last event of each watcher must still be what it is due. */
export function* stragglers({ head, revisions }, watchers, states) {
  for (const [index, watcher] of watchers.entries()) {
    const last = states[revisions[index]];
    if (!last || expected(last, watcher) !== expected(states[head], watcher))
      yield `stale: ${watcher.name} stayed at revision ${revisions[index]}, with the store at ${head}`;
  }
}

export function tallyExpressions({ writes, reads, watchers }) {
  const saves = (targets) =>
    writes.filter(({ revision, targets: [first] }) => revision && targets.includes(first)).length;
  const count = (pattern) => reads.filter(({ text }) => pattern.test(text)).length;
  return {
    'rotations of a secret': saves(Object.keys(SECRETS)),
    'changes of the base': saves(['core']),
    'reads with a secret': count(/hush-/),
    'reads that asked for one in vain': reads.filter(
      (read) => read.reveal && read.status === 200 && !isShown(read, 'password'),
    ).length,
    "reads of the base's case": count(/"limit":[1-9]/),
    "reads of the heir's case": count(/"limit":-/),
    'reads of no case': count(/"limit":0/),
    events: watchers.reduce((sum, { events }) => sum + events.length, 0),
  };
}

/** Gives a function that judges each text that a reader got. It remembers the masks in them. */
function judgeBy(states) {
  const [maskBySave, saveByMask] = [new Map(), new Map()];
  return function* judge(name, view, { revision, text, status = 200 }) {
    const about = `${name} at revision ${revision} got ${text}`;
    for (const secret of Object.keys(SECRETS))
      if (text.includes(markOf(secret)) && !isShown(view, secret)) yield `leak: ${about}`;
    if (status !== 200) return yield `bad status: ${about}, a ${status}`;
    const state = states[revision];
    if (!state) return yield `unstored: ${about}`;
    const numbered = text.replace(
      MASK,
      (_, platform, key) => `***${platform}.${key}.${state[key]}***`,
    );
    const wanted = expected(state, view);
    if (numbered !== wanted) return yield `wrong value: ${about}, not ${wanted}`;
    // A save has one mask on all servers, and not that of the save before it.
    for (const [mask, , key] of text.matchAll(MASK)) {
      const save = `${key} ${state[key]}`;
      if ((maskBySave.get(save) ?? mask) !== mask || (saveByMask.get(mask) ?? save) !== save)
        yield `wrong mask: ${about}`;
      else {
        maskBySave.set(save, mask);
        saveByMask.set(mask, save);
      }
    }
  };
}

export function* checkExpressions(history) {
  const { writes, reads, watchers, rests } = history;
  const states = replay(history);
  const judge = judgeBy(states);
  yield* checkOutcomes(history);
  for (const { name, status } of writes)
    if (status >= 400 && status < 500) yield `wrongly refused: ${name} got ${status}`;
  for (const read of reads) {
    const { reference, token, reveal, context, server } = read;
    const view = JSON.stringify({ token, reveal, context });
    yield* judge(`a read of ${reference} on server ${server} as ${view}`, read, read);
  }
  for (const watcher of watchers) {
    for (const [index, event] of watcher.events.entries()) {
      const [{ revision }, last] = [event, watcher.events[index - 1]?.revision];
      if (revision < last)
        yield `went back: ${watcher.name} got revision ${revision} after ${last}`;
      yield* judge(watcher.name, watcher, { revision, text: textOf(event) });
    }
  }
  for (const rest of rests) yield* stragglers(rest, watchers, states);
  for (const [what, count] of Object.entries(tallyExpressions(history)))
    if (count === 0) yield `too quiet: no ${what}`;
}
