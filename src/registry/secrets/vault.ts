// A value is sealed under the store's one data key. That is stored only wrapped by a server's key,
// so changing the server's key rewrites one row.

import { randomBytes } from 'node:crypto';
import { maskOf, type Secret, type SecretPlace, secretKey } from '../../core/model/secrets.js';
import type { SecretRows } from '../../store/secrets.js';
import { Queue } from '../../support/queue.js';
import type { Warning } from '../../wire/commits.js';
import { KEY_BYTES, seal, unseal } from './cipher.js';
import { noKey, type ServerKey, type ServerKeys } from './server-keys.js';

const PLACE_OF_DATA_KEY = 'data key';

/** `id` is random, and stays the same however the key is wrapped. */
interface DataKey {
  readonly id: string;
  readonly bytes: Buffer;
}

/** The data key's id, that of the key that wraps it, and the box. */
const WRAPPED = /^([\da-f]{16})\.([\da-f]{8})\.([\w-]+)$/;

export function isWrappedKey(value: unknown): value is string {
  return typeof value === 'string' && WRAPPED.test(value);
}

export type Seal = (place: SecretPlace, text: string) => Pick<Secret, 'tag' | 'sealed'>;

/** Seals and opens the values of secrets. Whatever lacks the key throws `no_key`. */
export class Vault {
  #dataKey: DataKey | undefined;
  readonly #turns = new Queue();

  constructor(
    private readonly rows: SecretRows,
    private readonly keys: ServerKeys,
  ) {}

  /** Once this has resolved, values open also while the database is away. */
  async unlock(): Promise<void> {
    if (!this.#dataKey) await this.#turns.run(() => this.#load());
  }

  /** Throws if the store has a key that this server cannot open, or if the keys that it was given are no keys. */
  async check(): Promise<void> {
    await this.keys.read();
    await this.unlock();
  }

  /** For a database that has been replaced. */
  lock(): void {
    this.#dataKey = undefined;
  }

  /** Gives the value of each of these secrets, and the mask of any other. The caller has checked the right to them. */
  async opener(secrets: readonly Secret[]): Promise<(secret: Secret) => string> {
    if (secrets.length > 0) await this.unlock();
    const values = new Map(
      secrets.map((secret) => [secretKey(secret) + secret.tag, this.#open(secret)]),
    );
    return (secret) => values.get(secretKey(secret) + secret.tag) ?? maskOf(secret);
  }

  #open(secret: Secret): string {
    const key = secretKey(secret);
    if (!this.#dataKey)
      throw noKey('the store has secrets, but no key for them; restore it from a whole backup');
    const text = unseal(this.#dataKey.bytes, secret.sealed ?? '', `${key} ${secret.tag}`);
    if (!text)
      throw noKey(
        `the stored value of ${key} is damaged, or was encrypted for another secret or environment; save it again`,
      );
    return text.toString();
  }

  /** The first secret of a store makes its data key. A dry run makes nothing, and seals under a key that is then lost. */
  sealer(isDryRun: boolean): Promise<{ seal: Seal; notices: Warning[] }> {
    return this.#turns.run(async () => {
      const notices: Warning[] = [];
      // Read each time: a value must not be sealed under a key that a rewound database has lost.
      const { bytes } = (await this.#load()) ?? (await this.#create(isDryRun, notices));
      const sealWith: Seal = (place, text) => {
        const tag = randomBytes(4).toString('hex');
        return { tag, sealed: seal(bytes, Buffer.from(text), `${secretKey(place)} ${tag}`) };
      };
      return { seal: sealWith, notices };
    });
  }

  /** Wraps the data key with the first of the server's keys. Gives that one's id, and whether another had wrapped it. */
  rekey(isDryRun: boolean): Promise<{ key: string; changed: boolean }> {
    return this.#turns.run(async () => {
      const old = await this.rows.dataKey();
      const dataKey = await this.#load(old);
      const first = await this.#firstKey();
      if (!old || !dataKey || old.split('.')[1] === first.id)
        return { key: first.id, changed: false };
      if (!isDryRun) await this.rows.replaceDataKey(old, wrap(dataKey, first));
      return { key: first.id, changed: true };
    });
  }

  async #load(known?: string): Promise<DataKey | undefined> {
    const wrapped = known ?? (await this.rows.dataKey());
    if (wrapped === undefined) return undefined;
    const [, id = '', wrapper, box = ''] = WRAPPED.exec(wrapped) ?? [];
    // After a rekey, a server that has not been given the new key yet goes on with what it has.
    if (this.#dataKey?.id === id) return this.#dataKey;
    const keys = await this.keys.read();
    const bytes = keys
      .map((key) => unseal(key.bytes, box, `${PLACE_OF_DATA_KEY} ${id}`))
      .find(Boolean);
    if (!bytes) {
      const has = keys.length > 0 ? `only ${keys.map((key) => key.id).join(', ')}` : 'none';
      throw noKey(
        `the secrets of this store need the key ${wrapper}, and this server has ${has}; ${this.keys.advice}`,
      );
    }
    this.#dataKey = { id, bytes };
    return this.#dataKey;
  }

  async #create(isDryRun: boolean, notices: Warning[]): Promise<DataKey> {
    const fresh = { id: randomBytes(8).toString('hex'), bytes: randomBytes(KEY_BYTES) };
    if (this.keys.canMake && (await this.keys.read()).length === 0) {
      if (isDryRun) return fresh;
      const file = await this.keys.make();
      const message = `the key for secrets is in the new file ${file}, beside the store; no backup holds it, so back it up separately, or the secrets are lost with it`;
      notices.push({ code: 'key_file_made', message });
    }
    const first = await this.#firstKey();
    if (isDryRun) return fresh;
    return (await this.#load(await this.rows.addDataKey(wrap(fresh, first)))) as DataKey;
  }

  async #firstKey(): Promise<ServerKey> {
    const [first] = await this.keys.read();
    if (first) return first;
    throw noKey(
      `this server has no key for secrets; make one with "stemma secret keygen", and ${this.keys.advice}`,
    );
  }
}

function wrap({ id, bytes }: DataKey, key: ServerKey): string {
  return `${id}.${key.id}.${seal(key.bytes, bytes, `${PLACE_OF_DATA_KEY} ${id}`)}`;
}
