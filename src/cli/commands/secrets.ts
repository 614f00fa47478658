import { savingSecret } from '../../core/model/changes.js';
import {
  checkEnvironmentName,
  checkPlatformName,
  formatPlatformInEnv,
  splitPlatformInEnv,
} from '../../core/model/names.js';
import { isSecretName, type SecretPlace, secretKey } from '../../core/model/secrets.js';
import { newKeyText } from '../../registry/secrets/server-keys.js';
import { listSome, quote } from '../../support/text.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printTable } from '../output/lines.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { type InputOptions, readSecretValue } from '../secret-input.js';
import { commitOrPropose } from '../sending.js';
import { CliError, print, tell } from '../terminal.js';

export async function put(
  id: string,
  name: string,
  options: WriteOptions & InputOptions,
): Promise<void> {
  const key = secretKey(placeOf(id, name));
  await save(id, name, await readSecretValue(key, options), options);
}

export async function remove(id: string, name: string, options: WriteOptions): Promise<void> {
  placeOf(id, name);
  await save(id, name, null, options);
}

async function save(
  id: string,
  name: string,
  value: string | null,
  options: WriteOptions,
): Promise<void> {
  const change = savingSecret(id, name, value);
  const described = withMessage(
    options,
    `${value === null ? 'Delete' : 'Save'} ${secretKey(change)}`,
  );
  const { result } = await commitOrPropose(apiFor(options), { changes: [change] }, described);
  printCommit(result, options);
}

/** So that `history` says what a commit did. A proposal that is amended keeps the message that it has. */
export function withMessage(options: WriteOptions, message: string): WriteOptions {
  return options.propose === undefined ? { message, ...options } : options;
}

function placeOf(id: string, name: string): SecretPlace {
  // It is not quoted, as it may be NAME=VALUE, or the value itself.
  if (!isSecretName(name))
    throw new CliError(
      'the name of a secret has 1 to 63 letters, digits, "_" or "-", and starts with a letter; its value is never an argument',
    );
  return { ...ownerOf(id), name };
}

function ownerOf(id: string): Omit<SecretPlace, 'name'> {
  if (id.includes('/'))
    throw new CliError(
      `all versions of a platform share its secrets; give one such as core or core@prod, not ${quote(id)}`,
    );
  const [platform, environment] = splitPlatformInEnv(id);
  checkPlatformName(platform);
  if (environment !== undefined) checkEnvironmentName(environment);
  return { platform, environment };
}

export async function list(id: string | undefined, options: RemoteOptions): Promise<void> {
  const owner = id === undefined ? undefined : ownerOf(id);
  const secrets = (await apiFor(options).secrets(owner?.platform)).filter(
    ({ environment }) => environment === (owner?.environment ?? environment),
  );
  if (options.json) return print(JSON.stringify(secrets));
  if (secrets.length === 0)
    return tell(`There are no secrets${id ? ` of ${id}` : ''} that you may write.`);
  printTable([
    ['OF', 'NAME', 'REVISION', 'SAVED', 'BY', 'USED', 'REVEALED BY'],
    ...secrets.map((each) => [
      formatPlatformInEnv(each.platform, each.environment),
      each.name,
      String(each.revision),
      each.time.replace(/\.\d+/, ''),
      each.author ?? '(hidden)',
      each.used ? 'yes' : 'no',
      listSome(
        each.revealedBy.map(({ name }) => name),
        3,
      ),
    ]),
  ]);
}

export function keygen(): void {
  print(newKeyText());
}

export async function rekey(options: RemoteOptions & { dryRun?: boolean }): Promise<void> {
  const result = await apiFor(options).rekey(options);
  const { key, changed } = result;
  printData(result, options, () => []);
  if (!changed)
    tell(
      `Nothing to do: the store needs no key but this server's first, ${key}. To change it, put a new one before it on every server.`,
    );
  else if (options.dryRun) tell(`Dry run: the store would then need only the key ${key}.`);
  else
    tell(
      `The store now needs only the key ${key}. Servers can drop the others, but keep them for as long as you keep older backups.`,
    );
}
