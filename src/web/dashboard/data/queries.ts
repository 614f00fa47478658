import {
  MutationCache,
  QueryCache,
  QueryClient,
  type UseQueryResult,
  useQuery,
} from '@tanstack/react-query';
import { Api } from '../../../client/api.js';
import { ApiError } from '../../../client/http.js';
import type { EnvironmentListing } from '../../../wire/environments.js';
import type { PlatformDetails, PlatformListing } from '../../../wire/platforms.js';
import type { StoreSettings } from '../../../wire/settings.js';
import { SERVER_URL } from '../../root.js';

export const api = new Api(SERVER_URL);

export const SESSION_KEY = ['session'];

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

function noticeLapse(error: unknown): void {
  if (hasStatus(error, 401)) refreshSession();
}

export function refreshSession(): Promise<void> {
  return queryClient.invalidateQueries({ queryKey: SESSION_KEY });
}

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: noticeLapse }),
  mutationCache: new MutationCache({ onError: noticeLapse }),
  defaultOptions: {
    // The stream of revisions says when data is stale. A local server is there even when offline.
    queries: {
      retry: false,
      staleTime: Number.POSITIVE_INFINITY,
      gcTime: 0,
      structuralSharing: false,
      networkMode: 'always',
    },
    // What a form has sent may be a secret, so it goes with the form.
    mutations: { networkMode: 'always', gcTime: 0 },
  },
});

/** Any commit can change anything through inheritance, so all that is on screen is read again. */
export async function refreshAll(): Promise<void> {
  // A first read that is under way is not started afresh, and may be from before the commit.
  const underWay = queryClient
    .getQueryCache()
    .findAll({ fetchStatus: 'fetching', predicate: ({ state }) => state.data === undefined });
  await queryClient.invalidateQueries();
  await queryClient.invalidateQueries({ predicate: (query) => underWay.includes(query) });
}

export async function headRevision(): Promise<number> {
  return (await api.history(undefined, { limit: 1 }))[0]?.revision ?? 0;
}

export function usePlatforms(): UseQueryResult<PlatformListing[]> {
  return useQuery({ queryKey: ['platforms'], queryFn: () => api.platforms() });
}

export function useDetails(platform: string): UseQueryResult<PlatformDetails> {
  return useQuery({ queryKey: ['details', platform], queryFn: () => api.details(platform) });
}

export function useSettings(): UseQueryResult<StoreSettings> {
  return useQuery({ queryKey: ['settings'], queryFn: () => api.settings() });
}

export function useEnvironments(): UseQueryResult<EnvironmentListing[]> {
  return useQuery({
    queryKey: ['environments'],
    queryFn: async () => productionLast(await api.environments()),
  });
}

/** The order in which a change passes through them. */
function productionLast(environments: EnvironmentListing[]): EnvironmentListing[] {
  const rank = ({ name }: EnvironmentListing) => Number(name.startsWith('prod'));
  return environments.toSorted((a, b) => rank(a) - rank(b));
}
