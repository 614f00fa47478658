import { type ReactNode, useId } from 'react';
import { useSearchParams } from 'react-router';
import { useEnvironments, usePlatforms } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { CommitList } from '../history/commit-list.js';
import { Field, Form } from '../ui/form.js';
import { PageHeading } from '../ui/page-heading.js';

const ANY = '(any)';
const MOST_SUGGESTED = 200;

export function Log(): ReactNode {
  const [search, setSearch] = useSearchParams();
  const { holds } = useRights();
  const listId = useId();
  const platforms = usePlatforms().data ?? [];
  const environments = (useEnvironments().data ?? []).map(({ name }) => name).filter(holds);
  const names = ['platform', 'environment', 'author'];
  const filter = Object.fromEntries(names.map((name) => [name, search.get(name) || undefined]));
  const apply = (field: (name: string) => string) =>
    setSearch(
      names
        .map((name): [string, string] => [name, field(name)])
        .filter(([, text]) => text !== '' && text !== ANY),
    );

  return (
    <>
      <PageHeading
        title="Audit log"
        about="Every commit, newest first. Open one to see its edits, to undo it, or to restore a document."
      />
      <div className="inline">
        <Form key={`${search} ${environments}`} action="Filter" onSubmit={apply}>
          <Field label="Platform" name="platform" list={listId} defaultValue={filter.platform} />
          <datalist id={listId}>
            {platforms.slice(0, MOST_SUGGESTED).map(({ name }) => (
              <option key={name} value={name} />
            ))}
          </datalist>
          {environments.length > 0 && (
            <Field
              label="Overlays in"
              name="environment"
              choices={[ANY, ...environments]}
              defaultValue={filter.environment}
            />
          )}
          <Field label="Author" name="author" defaultValue={filter.author} />
        </Form>
      </div>
      <CommitList filter={filter} />
    </>
  );
}
