// What the library's callers give it is checked and copied here, as the routes' schemas do for requests.

import { invalidRequest } from '../core/errors.js';
import { formatId, formatPlatformInEnv } from '../core/model/names.js';
import { requireObject } from '../json/errors.js';
import { fromPlain } from '../json/plain.js';
import type { JsonObject } from '../json/value.js';
import { quote } from '../support/text.js';
import type { Change as ExactChange, RequestedChange, Written } from '../wire/commits.js';
import type { Engine } from './commits/engine.js';
import { type Intent, naming, withoutLog } from './commits/intents.js';
import { type Asking, intentOfRequest } from './commits/read-changes.js';

/** A document is given as a plain object, or as an exact one from `parseJson`. */
export type Change =
  | WithPlainContent<Exclude<ExactChange, { op: 'secret' }>>
  | Extract<RequestedChange, { op: 'secret' }>
  | (RequestedChange & Required<Written>);

type WithPlainContent<Exact> = Exact extends { readonly content: JsonObject }
  ? Omit<Exact, 'content'> & { readonly content: object }
  : Exact extends { readonly op: 'overlay' }
    ? Omit<Exact, 'content'> & { readonly content: object | null }
    : Exact;

/** For callers without types: the log would keep such a value, and no backup of it would restore. */
export function requireText(fields: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value !== 'string') throw invalidRequest(`"${name}" must be a string`);
  }
}

const OPTIONS_IN_CAMEL_CASE = ['dryRun', 'baseRevision', 'abortAfter', 'notBefore', 'failOn'];

/** Left out in silence, `dryrun` would make a real commit. Other unknown options may be the caller's own. */
export function refuseMisspelled(options: object): void {
  for (const name of Object.keys(options)) {
    const letters = name.replace(/[-_]/g, '').toLowerCase();
    const meant = OPTIONS_IN_CAMEL_CASE.find((each) => each.toLowerCase() === letters);
    if (meant && meant !== name)
      throw invalidRequest(`there is no option ${quote(name)}; write "${meant}"`);
  }
}

export function intentOf(engine: Engine, changes: readonly Change[], asking?: Asking): Intent {
  const exact = changes.map(toExactChange);
  let reading: Promise<Intent> | undefined;
  // Inside the commit, so that commits are made in the order of the calls.
  return withoutLog(async (snapshot) => {
    reading ??= intentOfRequest(engine, exact, asking);
    return (await reading)(snapshot);
  });
}

const FIELDS_OF_CHANGES: Readonly<Record<string, readonly string[]>> = {
  put: ['platform', 'version', 'content', 'source', 'format'],
  delete: ['platform', 'version'],
  platform: ['platform', 'scheme', 'versions'],
  overlay: ['platform', 'environment', 'content', 'source', 'format'],
  environment: ['name', 'parent'],
  secret: ['platform', 'environment', 'name', 'value', 'mask'],
  settings: ['expressions', 'attributes'],
};

/** As over HTTP. A deletion with a mistyped "version" would take the whole platform. */
function requireKnownFields({ op, ...fields }: Change): void {
  const known = FIELDS_OF_CHANGES[op];
  const odd = Object.entries(fields).find(
    ([name, value]) => value !== undefined && known?.includes(name) === false,
  );
  if (!odd) return;
  const message = `a change with "op": "${op}" has no field ${quote(odd[0])}; it takes ${known?.join(', ')}`;
  throw invalidRequest(message);
}

function toExactChange(given: Change): RequestedChange {
  requireKnownFields(given);
  if ('source' in given && given.source !== undefined) return given as RequestedChange;
  if (given.op === 'secret') return { ...given };
  const change = given as WithPlainContent<Exclude<ExactChange, { op: 'secret' }>>;
  if (change.op === 'overlay') {
    const id = formatPlatformInEnv(change.platform, change.environment);
    return { ...change, content: change.content === null ? null : copyExactly(id, change.content) };
  }
  if (change.op === 'settings') return structuredClone(change);
  if (change.op !== 'put') return change;
  const id = formatId(change.platform, change.version);
  return { ...change, content: copyExactly(id, change.content) };
}

/** A copy, so that the caller's later edits cannot reach the snapshot. */
export function copyExactly(id: string, content: object): JsonObject {
  return naming(id, () => requireObject(fromPlain(content)));
}
