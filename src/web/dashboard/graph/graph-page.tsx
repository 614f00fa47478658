import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { idIn, platformOf, splitEnvironment } from '../../../core/model/names.js';
import { count } from '../../../support/text.js';
import { api, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useVersion } from '../pages/version.js';
import { EnvironmentSwitch, useEnvironment } from '../ui/environment-switch.js';
import { Field, Form, namesIn } from '../ui/form.js';
import { IdLink } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';
import { GraphView } from './graph-view.js';

const MOST_AROUND = 16;

function Neighbourhood({ around }: { around: string }): ReactNode {
  const environment = useEnvironment();
  const query = useQuery({
    queryKey: ['graph', around, environment],
    queryFn: () => api.graph({ around, environment, limit: MOST_AROUND }),
  });
  return (
    <Loaded query={query}>
      {(graph) => (
        <>
          <p className="muted">
            Around {around}. Values flow from left to right. Choose a version to centre on it.
            {graph.omitted > 0 && ` ${count(graph.omitted, 'more version')} not drawn.`}
          </p>
          <GraphView graph={graph} focus={around} />
        </>
      )}
    </Loaded>
  );
}

function Whole({ around }: { around: string | undefined }): ReactNode {
  const [search, setSearch] = useSearchParams();
  const expanded = namesIn(search.get('expand') ?? '') ?? [];
  const expand = (names: string[]) =>
    setSearch({ ...Object.fromEntries(search), expand: names.join() });
  const environment = useEnvironment();
  const query = useQuery({
    queryKey: ['platform graph', around, expanded, environment],
    queryFn: () => api.platformGraph({ around, environment, expand: expanded.join() }),
    placeholderData: (last) => last,
  });
  return (
    <Loaded query={query}>
      {(graph) =>
        graph.nodes.length === 0 ? (
          <Empty title="Nothing to draw yet">
            Platforms appear here, linked by their references.
          </Empty>
        ) : (
          <>
            <div className="actions">
              <span className="muted grows">
                Values flow from left to right. Choose a platform to see its versions.
                {graph.omitted > 0 &&
                  ` ${graph.omitted.toLocaleString()} more are not drawn; centre on one to see it.`}
              </span>
              {expanded.map((name) => (
                <button
                  key={name}
                  type="button"
                  onClick={() => expand(expanded.filter((each) => each !== name))}
                >
                  Collapse {name}
                </button>
              ))}
            </div>
            <GraphView
              graph={graph}
              focus={around}
              onExpand={(name) => expand([...expanded, name])}
            />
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
        <EnvironmentSwitch />
        <div className="inline">
          <Form
            key={around}
            action="Show"
            onSubmit={(field) =>
              setSearch({ environment: search.get('environment') ?? '', around: field('around') })
            }
          >
            <Field
              label="Centre on"
              name="around"
              defaultValue={around}
              placeholder="core, or core/latest"
            />
          </Form>
        </div>
      </PageHeading>
      {around?.includes('/') ? <Neighbourhood around={around} /> : <Whole around={around} />}
    </>
  );
}

/** The inheritance tab of a version. */
export function Lineage(): ReactNode {
  const { id, seenAs } = useVersion();
  const { canRead } = useRights();
  const environments = useEnvironments().data ?? [];
  // Seen from the base, those that inherit only through an overlay must be counted too.
  const elsewhere =
    seenAs === id && environments.some(({ overlays }) => overlays.length > 0)
      ? environments.map(({ name }) => idIn(name, id)).filter((each) => canRead(platformOf(each)))
      : [];
  const query = useQuery({
    queryKey: ['dependents', seenAs, elsewhere],
    async queryFn() {
      const [here, ...others] = await Promise.all(
        [seenAs, ...elsewhere].map((each) => api.dependents(each)),
      );
      const known = new Set(here?.dependents.map((each) => splitEnvironment(each.id)[0]));
      const further = others
        .flatMap(({ dependents }) => dependents)
        .filter((each) => !known.has(splitEnvironment(each.id)[0]));
      return [...(here?.dependents ?? []), ...further];
    },
  });
  const dependents = query.data ?? [];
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
