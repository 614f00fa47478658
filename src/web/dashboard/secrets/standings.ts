import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import { formatPlatformInEnv } from '../../../core/model/names.js';
import type { SecretName } from '../../../core/model/secrets.js';
import type { SecretListing } from '../../../wire/secrets.js';
import { api, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';

/** What a secret has in the base, or in one environment. */
export interface Standing {
  /** `core`, or `core@prod`. */
  readonly id: string;
  readonly environment: string | undefined;
  /** An `unknown` one follows a place whose values this person may not list. */
  readonly state: 'own' | 'inherited' | 'unset' | 'unknown';
  /** The place that decides: this one, or the one that it follows. */
  readonly from: string | undefined;
  readonly saved: SecretListing | undefined;
}

export function useSecrets(platform: string): UseQueryResult<SecretListing[]> {
  return useQuery({
    queryKey: ['secrets', platform],
    queryFn: () => api.secrets(platform),
    // Revealing makes no revision, so nothing else would tell who has been shown a value.
    refetchOnMount: 'always',
  });
}

/** For each place where this person may write a secret. */
export function useStandings({ platform, name }: SecretName): {
  data: Standing[] | undefined;
  error: Error | null;
  refetch(): unknown;
} {
  const { canWrite } = useRights();
  const secrets = useSecrets(platform);
  const environments = useEnvironments();
  const idOf = (environment?: string) => formatPlatformInEnv(platform, environment);
  const parents = new Map(environments.data?.map((each) => [each.name, each.parent ?? undefined]));

  function standingIn(environment: string | undefined, from: string | undefined): Standing {
    const saved = secrets.data?.find((each) => each.name === name && each.environment === from);
    const place = { id: idOf(environment), environment, from, saved };
    if (saved) return { ...place, state: from === environment ? 'own' : 'inherited' };
    if (!canWrite(idOf(from))) return { ...place, state: 'unknown' };
    if (from === undefined) return { ...place, state: 'unset' };
    return standingIn(environment, parents.get(from));
  }
  const writable = [undefined, ...parents.keys()].filter((each) => canWrite(idOf(each)));
  return {
    data: secrets.data && environments.data && writable.map((each) => standingIn(each, each)),
    error: secrets.error ?? environments.error,
    refetch: () => Promise.all([secrets.refetch(), environments.refetch()]),
  };
}

export function unsetAmong(standings: readonly Standing[] = []): (string | undefined)[] {
  return standings.filter(({ state }) => state === 'unset').map(({ environment }) => environment);
}
