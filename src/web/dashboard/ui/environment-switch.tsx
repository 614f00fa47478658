import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { formatPlatformInEnv } from '../../../core/model/names.js';
import { useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { Choices } from './choices.js';

const MOST_SIDE_BY_SIDE = 5;

/** The environment that the page is seen in, which is kept in its address. An empty one is the base. */
export function useEnvironment(): string | undefined {
  const { defaultEnvironment } = useRights();
  return (useSearchParams()[0].get('environment') ?? defaultEnvironment) || undefined;
}

export function EnvironmentSwitch({ platform }: { platform?: string }): ReactNode {
  const { canRead, canWrite, holds, defaultEnvironment } = useRights();
  const [search, setSearch] = useSearchParams();
  const value = useEnvironment() ?? '';
  const names = (useEnvironments().data ?? [])
    .map(({ name }) => name)
    .filter((name) => (platform ? canRead(formatPlatformInEnv(platform, name)) : holds(name)));
  // With a default environment, a token cannot read the plain output; it may still have to edit the document.
  const choices = [
    ...(defaultEnvironment && !(platform && canWrite(platform)) ? [] : ['']),
    ...names,
  ].map((name) => [name, name || 'Base'] as const);
  const choose = (environment: string) => setSearch({ ...Object.fromEntries(search), environment });

  if (names.length === 0) return null;
  if (choices.length <= MOST_SIDE_BY_SIDE)
    return <Choices label="Environment" choices={choices} value={value} onChange={choose} />;
  return (
    <select aria-label="Environment" value={value} onChange={({ target }) => choose(target.value)}>
      {choices.map(([name, label]) => (
        <option key={name} value={name}>
          {label}
        </option>
      ))}
    </select>
  );
}
