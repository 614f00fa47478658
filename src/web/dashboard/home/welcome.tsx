import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { pageOf } from '../links.js';
import { Problem } from '../ui/states.js';

export function Welcome(): ReactNode {
  const navigate = useNavigate();
  const { canWrite, isAdmin } = useRights();
  const load = useMutation({
    mutationFn: async () => {
      const changes = await (await import('../data/example.js')).exampleChanges(isAdmin);
      await api.commit({ changes }, { message: 'Load the example' });
      await navigate(pageOf('ios/2.0.0'));
      refreshAll();
    },
  });
  return (
    <div className="welcome">
      <p>
        Write shared settings once, inherit them by version range, and see whom a change will reach
        before it lands.
      </p>
      <ol>
        <li className="panel">
          <h2>Create a platform</h2>
          <p>A named group of versions, each with one JSON document.</p>
          <pre>{'core/1.0.0\n{ "timeout": 30 }'}</pre>
        </li>
        <li className="panel">
          <h2>Inherit from it</h2>
          <p>Name a range, and override only what differs.</p>
          <pre>{'{ "@extends": "core/^1.0.0",\n  "theme": "dark" }'}</pre>
        </li>
        <li className="panel">
          <h2>Read the output</h2>
          <p>
            Apps get the document merged with all that it inherits, and each change as it lands.
          </p>
          <pre>{'{ "timeout": 30,\n  "theme": "dark" }'}</pre>
        </li>
      </ol>
      {['core', 'ios', 'android', 'web'].every(canWrite) && (
        <div className="panel invitation">
          <span className="grows">Or look around first, with a shared core and three apps.</span>
          <button type="button" disabled={load.isPending} onClick={() => load.mutate()}>
            Load the example
          </button>
        </div>
      )}
      <Problem error={load.error} />
    </div>
  );
}
