import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { count } from '../../../support/text.js';
import type { Graph } from '../../../wire/insight.js';
import { api } from '../data/queries.js';
import { useVersion } from '../pages/version.js';
import { Field, Form } from '../ui/form.js';
import { IdLink } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';
import { GraphView } from './graph-view.js';

const MOST_IN_WHOLE = 60;
const MOST_AROUND = 16;

async function readGraph(
  around: string | undefined,
): Promise<Graph & { omitted: number; around?: string }> {
  if (around) return { ...(await api.graph({ around, limit: MOST_AROUND })), around };
  const whole = await api.graph({ limit: MOST_IN_WHOLE });
  return whole.omitted === 0 ? { ...whole, around } : readGraph(whole.nodes[0]?.id);
}

function Neighbourhood({ around }: { around: string | undefined }): ReactNode {
  const query = useQuery({ queryKey: ['graph', around], queryFn: () => readGraph(around) });
  return (
    <Loaded query={query}>
      {(graph) =>
        graph.nodes.length === 0 ? (
          <Empty title="Nothing to draw yet">
            Documents appear here, linked by their references.
          </Empty>
        ) : (
          <>
            <p className="muted">
              {graph.around && `Around ${graph.around}. `}Values flow from left to right. Choose a
              version to centre on it.
              {graph.omitted > 0 && ` ${count(graph.omitted, 'more version')} not drawn.`}
            </p>
            <GraphView graph={graph} focus={graph.around} />
          </>
        )
      }
    </Loaded>
  );
}

export function GraphPage(): ReactNode {
  const [search, setSearch] = useSearchParams();
  const around = search.get('around') || undefined;
  return (
    <>
      <PageHeading title="Graph" about="Who inherits from whom, and by which range.">
        <div className="inline">
          <Form
            key={around}
            action="Show"
            onSubmit={(field) => setSearch({ around: field('around') })}
          >
            <Field
              label="Centre on"
              name="around"
              defaultValue={around}
              placeholder="core/latest"
            />
          </Form>
        </div>
      </PageHeading>
      <Neighbourhood around={around} />
    </>
  );
}

/** The inheritance tab of a version. */
export function Lineage(): ReactNode {
  const { id } = useVersion();
  const query = useQuery({ queryKey: ['dependents', id], queryFn: () => api.dependents(id) });
  const dependents = query.data?.dependents ?? [];
  return (
    <>
      <Neighbourhood around={id} />
      <details className="panel">
        <summary>{query.data ? count(dependents.length, 'dependent') : 'Dependents'}</summary>
        <Rows items={dependents}>
          {(dependent) => (
            <li key={dependent.id}>
              <IdLink id={dependent.id} />
              <span className="muted">{dependent.direct ? 'directly' : 'through others'}</span>
            </li>
          )}
        </Rows>
      </details>
    </>
  );
}
