import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';

/** The environment that the page is seen in, which is kept in its address. */
export function useEnvironment(): string | undefined {
  const { defaultEnvironment } = useRights();
  return useSearchParams()[0].get('environment') || defaultEnvironment;
}

export function EnvironmentSwitch(): ReactNode {
  const { holds, defaultEnvironment } = useRights();
  const [, setParameters] = useSearchParams();
  const environment = useEnvironment();
  const names = (useEnvironments().data ?? []).map(({ name }) => name).filter(holds);
  return (
    names.length > 0 && (
      <select
        aria-label="Environment"
        className="switch"
        value={environment ?? ''}
        onChange={({ target: { value } }) => setParameters(value ? { environment: value } : {})}
      >
        {!defaultEnvironment && <option value="">No environment</option>}
        {names.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    )
  );
}
