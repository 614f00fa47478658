// What a client of Spring Cloud Config means by its credentials, profiles and file names.

import type { FastifyRequest } from 'fastify';
import { StemmaError } from '../../core/errors.js';
import { formatPlatformInEnv, isName, isReader } from '../../core/model/names.js';
import { findPlatform, type Snapshot } from '../../core/model/snapshot.js';
import { environmentNamed } from '../../core/spring/names.js';
import { listSome, quote } from '../../support/text.js';
import type { OtherProof } from '../access/authenticate.js';
import type { Caller } from '../access/caller.js';

export function passwordIn(request: FastifyRequest): OtherProof {
  return { password: basicIn(request).password };
}

/** Spring's client cannot add to the query, but lets its user name be set. */
export function readerIn(request: FastifyRequest): string | undefined {
  const [, name] = /^reader=(.+)$/s.exec(basicIn(request).user) ?? [];
  return isReader(name) ? name : undefined;
}

function basicIn({ headers: { authorization = '' } }: FastifyRequest): {
  user: string;
  password: string;
} {
  const pair = Buffer.from(/^Basic +(.+)$/i.exec(authorization)?.[1] ?? '', 'base64').toString();
  const colon = pair.indexOf(':');
  return { user: pair.slice(0, Math.max(0, colon)), password: pair.slice(colon + 1) };
}

export function isDefault(profile: string): boolean {
  return profile === 'default';
}

/** The environments to read, lowest first, each with the profile that names it. `undefined` is a plain read. */
export function environmentsOf(
  { environments }: Snapshot,
  platform: string,
  profiles: readonly string[],
  caller: Caller,
): Map<string | undefined, string | undefined> {
  const named = new Map<string | undefined, string | undefined>();
  for (const profile of profiles) {
    const name = environmentNamed(profile);
    // Every client asks for `default` first, so it must not take a right.
    const isPassedOver = isDefault(profile) && !caller.canRead(formatPlatformInEnv(platform, name));
    if (environments.has(name) && !named.has(name) && !isPassedOver) named.set(name, profile);
  }
  if (named.size > 0) return named;
  const { defaultEnvironment } = caller.identity;
  if (defaultEnvironment || environments.size === 0 || profiles.every(isDefault))
    return named.set(defaultEnvironment, defaultEnvironment);
  // Falling back on the plain output would give a mistyped profile the wrong values.
  throw new StemmaError(
    'not_found',
    `none of the profiles ${quote(profiles.join())} is an environment; there are ${listSome([...environments.keys()].sort())}`,
  );
}

/** Both halves of `order-api-prod-eu` can have hyphens. The longest name that the caller can read wins. */
export function splitFileName(
  snapshot: Snapshot,
  file: string,
  caller: Caller,
): { platform: string; profiles: string } {
  const hyphens = Array.from(file.matchAll(/-/g), ({ index }) => index);
  const at =
    hyphens.findLast((index) => {
      const name = file.slice(0, index);
      return isName(name) && findPlatform(snapshot, name) && caller.canRead(name);
    }) ?? hyphens.at(-1);
  if (at !== undefined) return { platform: file.slice(0, at), profiles: file.slice(at + 1) };
  throw new StemmaError(
    'not_found',
    `${quote(file)} names no profile; ask for ${quote(`${file}-default`)} or the like`,
  );
}
