// What a commit is asked for becomes what can be planned: sources are parsed, and secrets sealed.
// The value of a secret goes no further than this file.

import { invalidRequest, StemmaError } from '../../core/errors.js';
import { changeset, readChangeset } from '../../core/kinds/proposal.js';
import { secretOfValue, secretValue } from '../../core/kinds/secret.js';
import { checkEnvironmentName, checkPlatformName } from '../../core/model/names.js';
import { checkSecretName, MAX_SECRET_BYTES, maskOf, secretKey } from '../../core/model/secrets.js';
import type { JsonObject } from '../../json/value.js';
import { formatSize } from '../../support/text.js';
import type { Change, RequestedChange } from '../../wire/commits.js';
import { loadValue } from '../history/encoding.js';
import type { Vault } from '../secrets/vault.js';
import { readSource } from '../sources/keep-comments.js';
import type { Engine } from './engine.js';
import { around, changing, type Intent } from './intents.js';

type SecretChange = Extract<RequestedChange, { op: 'secret' }>;

export interface Asking {
  readonly dryRun?: boolean;
  /** The proposal that the changes amend, whose secrets they may keep. */
  readonly proposal?: string;
}

export async function intentOfRequest(
  engine: Engine,
  requested: readonly RequestedChange[],
  { dryRun = false, proposal }: Asking = {},
): Promise<Intent> {
  let sealer: Awaited<ReturnType<Vault['sealer']>> | undefined;
  async function sealed(change: SecretChange): Promise<JsonObject | null> {
    const { value, mask } = change;
    checkSecret(change);
    if (mask !== undefined) return keptIn(engine, proposal, change);
    if (typeof value !== 'string') return null;
    sealer ??= await engine.vault.sealer(dryRun);
    return secretValue(sealer.seal(change, value));
  }

  const changes: Change[] = [];
  for (const change of requested) {
    if (change.op === 'secret') {
      const { op, platform, environment, name } = change;
      changes.push({ op, platform, environment, name, sealed: await sealed(change) });
    } else {
      changes.push(await readSource(change));
    }
  }
  const intent = changing(changes);
  const notices = sealer?.notices;
  if (!notices?.length) return intent;
  return around(intent, async (snapshot) => ({ ...(await intent(snapshot)), notices }));
}

function checkSecret(change: SecretChange): void {
  const { platform, environment, name, value, mask } = change;
  checkPlatformName(platform);
  if (environment !== undefined) checkEnvironmentName(environment);
  checkSecretName(String(name));
  const key = secretKey(change);
  const isGiven = typeof value === 'string' || value === null;
  if (isGiven === (mask !== undefined) || (!isGiven && value !== undefined))
    throw invalidRequest(`${key}: give a text as its "value", or null to delete it`);
  if (typeof value !== 'string') return;
  if (Buffer.byteLength(value) > MAX_SECRET_BYTES)
    throw new StemmaError(
      'too_large',
      `${key}: a secret has at most ${formatSize(MAX_SECRET_BYTES)}`,
    );
  if (/\p{Cs}/u.test(value))
    throw invalidRequest(`${key}: the value has half of a surrogate pair, and so is no text`);
  if (/^\*\*\*[\w.-]+\.(?:[\da-f]{8}|unset)\*\*\*$/.test(value))
    throw invalidRequest(`${key}: this is the mask of a secret, and not its value`);
}

async function keptIn(
  { store, snapshot }: Engine,
  proposal: string | undefined,
  change: SecretChange,
): Promise<JsonObject> {
  const key = secretKey(change);
  const revision =
    proposal && (await store.proposals.lastChangeset(proposal, snapshot.revision + 1));
  const stored = revision && (await loadValue(store, revision, changeset.name, proposal));
  const write = stored
    ? readChangeset(stored as JsonObject).writes.find((each) => each.key === key)
    : undefined;
  const secret = secretOfValue(key, write?.value);
  if (secret && maskOf(secret) === change.mask) return secretValue(secret);
  throw invalidRequest(
    `${key}: a "mask" keeps only a value of the proposal that is being amended; give its "value"`,
  );
}
