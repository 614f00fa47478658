import { secretValue } from '../../src/core/kinds/secret.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { plan } from '../../src/core/planning/plan.js';
import { prepare } from '../../src/core/planning/prepare.js';
import { locateIn, targetOf } from '../../src/core/read.js';
import { parseJson } from '../../src/json/parse-json.js';
import { fromPlain } from '../../src/json/plain.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';

/** `{id: document}` as changes. A document is an object or JSON text; `null` only lists it. */
export function puts(documents) {
  return Object.entries(documents).map(([id, document]) => {
    const [platform, version] = id.split('/');
    if (document === null) return { op: 'platform', platform, versions: [version] };
    const content = typeof document === 'string' ? parseJson(document) : fromPlain(document);
    return { op: 'put', platform, version, content };
  });
}

export function apply(snapshot, changes) {
  return runAtOnce(plan(snapshot, runAtOnce(prepare(snapshot, changes)).writes));
}

export function snapshotOf(documents, settings) {
  return apply(EMPTY_SNAPSHOT, [{ op: 'settings', ...settings }, ...puts(documents)]).after;
}

export function selectEntry(snapshot, reference, match) {
  return locateIn(snapshot, targetOf(reference, { match })).entry;
}

export function outputText(snapshot, reference) {
  return printJson(selectEntry(snapshot, reference).output);
}

/** The error that `work` throws. */
export function refusal(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('expected a refusal');
}

/** The core never looks into what is sealed, so here that is the value, behind a tag that makes it new at each save. */
export const sealed = ({ value, tag, ...change }) =>
  change.op === 'secret'
    ? { ...change, sealed: value && secretValue({ tag, sealed: tag + value }) }
    : change;
