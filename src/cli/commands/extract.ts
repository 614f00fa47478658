import type { Api } from '../../client/api.js';
import { masksIn } from '../../client/masks.js';
import { hasCases } from '../../core/conditions/written.js';
import { saving, savingSecret } from '../../core/model/changes.js';
import { ELSE, THEN, WHEN } from '../../core/model/directives.js';
import { formatId, formatPlatformInEnv, platformOf } from '../../core/model/names.js';
import { isSecretName, labelOf, type SecretPlace, secretKey } from '../../core/model/secrets.js';
import { escaped, formatPlaceholder, partsOf, SECRETS } from '../../core/placeholders/template.js';
import { requireObject } from '../../json/errors.js';
import { PatchedValue } from '../../json/patch.js';
import { formatPointer, valueAt } from '../../json/pointer.js';
import { printJson } from '../../json/print.js';
import { EMPTY_OBJECT, isArray, isObject, type Slot } from '../../json/value.js';
import { listSome, messageOf, quote } from '../../support/text.js';
import type { CommitResult } from '../../wire/commits.js';
import type { WriteOptions } from '../options.js';
import { printCommit } from '../output/report.js';
import { apiFor } from '../remote.js';
import { commitOrPropose } from '../sending.js';
import { CliError, tell } from '../terminal.js';
import { pathIn, readToEdit } from './edit.js';
import { withMessage } from './secrets.js';

/** A shorter text is inside others by chance. */
const SHORTEST_PART = 6;

interface ExtractOptions extends WriteOptions {
  readonly name?: string;
  readonly force?: boolean;
}

export async function extract(id: string, place: string, options: ExtractOptions): Promise<void> {
  const api = apiFor(options);
  if (!(await api.settings()).expressions)
    throw new CliError(
      'expressions are off, so readers would get the placeholder as text; an admin turns them on with "stemma settings put --expressions"',
    );
  const { content, revision } = await readToEdit(api, id, () => api.saved(id), {
    content: EMPTY_OBJECT,
  });
  const path = pathIn(content, place);
  if (hasCases(valueAt(content, path)))
    throw new CliError(
      `${quote(place)} of ${id} has cases; extract each on its own, by a path such as ${formatPointer([...path, WHEN, 0, THEN])} or ${formatPointer([...path, ELSE])}`,
    );
  const text = plainText(valueAt(content, path), `${quote(place)} of ${id}`);
  const name = options.name ?? path.join('-').replace(/[^\w-]+/g, '-');
  if (!isSecretName(name))
    throw new CliError(
      `${quote(name)} will not do as the name of a secret; give a --name such as db-password`,
    );
  const secret = savingSecret(platformOf(id), name, text);
  const placeholder = formatPlaceholder({ path: SECRETS + name, encodes: 0 });
  if ((await api.secrets(secret.platform)).some((each) => secretKey(each) === secretKey(secret)))
    throw new CliError(
      `${secretKey(secret)} has a value already; give another --name or, to use that value here: stemma set ${id} '${place}=${placeholder}'`,
    );

  const draft = new PatchedValue(content);
  draft.set(path, placeholder, false);
  const changes = [secret, saving(id, requireObject(draft.root))];
  const request = { changes, baseRevision: revision, merge: true };
  if (!options.force)
    refuseHarm(await api.commit(request, { dryRun: true, override: options.override }), secret);
  const message = `Move ${place} of ${id} into ${secretKey(secret)}`;
  const { result } = await commitOrPropose(api, request, withMessage(options, message));
  printCommit(withoutOldValues(result), options);

  const isDone = !options.dryRun && options.propose === undefined;
  tell(`${place} of ${id} ${isDone ? 'is now' : 'would be'} ${placeholder}.`);
  tell(
    `The history ${isDone ? 'still has the old text. To' : 'will keep the old text. Once this has landed, to'} drop it: stemma forget ${id}`,
  );
  tell('Older backups and copies keep it even then, so it is safest to change the value too.');
  await warnOfCopies(api, text, isDone ? undefined : `${id} at ${formatPointer(path)}`).catch(
    // The commit is made, and must not seem to have failed.
    (error: unknown) => tell(`warning: cannot look for other copies: ${messageOf(error)}`),
  );
}

function plainText(value: Slot, what: string): string {
  if (value === undefined)
    throw new CliError(
      `there is no ${what} itself; if it is inherited, "stemma explain" shows from where`,
    );
  if (typeof value !== 'string')
    throw new CliError(`${what} is not a string, and only a string can be a secret`);
  const parts = [...partsOf(value)];
  if (parts.some((part) => typeof part !== 'string'))
    throw new CliError(
      `${what} has a placeholder, which a secret would not fill; save its secret part with "stemma secret put"`,
    );
  return parts.join('');
}

/** Moving a text is meant to change nothing for those who read it. */
function refuseHarm(dryRun: CommitResult, secret: SecretPlace): void {
  const { notices = [], edits = [], differences = [] } = dryRun;
  const masked = notices.find(({ code }) => code === 'masked_for_readers');
  if (masked) throw new CliError(`${masked.message}; or add --force`);

  // Another mask of this secret means that its name is in use, for another environment or path.
  const own = edits.find(({ key }) => key === secretKey(secret))?.to;
  const mixed = differences.filter(({ from = null, to = null }) =>
    masksIn({ text: printJson([from, to]) }).some(
      ({ label, text }) => label === labelOf(secret) && text !== own,
    ),
  );
  if (mixed.length > 0)
    throw new CliError(
      `${labelOf(secret)} is in use, so ${listSome([...new Set(mixed.flatMap(({ ids }) => ids))])} would get another value than now; give another --name, or add --force`,
    );
}

/** A dry run or a proposal shows what it replaces, and that is the secret. */
function withoutOldValues<Result extends CommitResult>(result: Result): Result {
  const hide = <Item extends { readonly from?: Slot }>(item: Item) =>
    item.from === undefined ? item : { ...item, from: '(not shown)' };
  return {
    ...result,
    differences: result.differences?.map(hide),
    edits: result.edits?.map(hide),
    amendment: undefined,
  };
}

/** It reads all documents, since a search would put the text in a URL, which proxies log. */
async function warnOfCopies(api: Api, text: string, except: string | undefined): Promise<void> {
  const written = escaped(text);
  const places: string[] = [];
  function visit(id: string, value: Slot, path: readonly (string | number)[]): void {
    if (isArray(value) || isObject(value))
      for (const [key, member] of isArray(value) ? value.entries() : value)
        visit(id, member, [...path, key]);
    else if (
      typeof value === 'string' &&
      (text.length < SHORTEST_PART ? value === written : value.includes(written))
    )
      places.push(`${id} at ${formatPointer(path)}`);
  }
  for await (const record of (await api.export('content')).records) {
    if (!('value' in record)) continue;
    const owner = formatPlatformInEnv(record.platform, record.environment);
    visit('version' in record ? formatId(owner, record.version) : owner, record.value, []);
  }
  const others = places.filter((each) => each !== except);
  if (others.length > 0) tell(`warning: the same text still stands in ${listSome(others, 100)}`);
}
