import { type ReactNode, useState } from 'react';
import { describeRights } from '../../../core/model/describe-rights.js';
import { inScope, loneEnvironment } from '../../../core/model/tokens.js';
import type { AskedRights, Scope } from '../../../wire/tokens.js';
import { useRights } from '../data/rights.js';
import { Field } from './form.js';
import { NamesField } from './names-field.js';

// What tokens and grants share.

/** The least comes first, and is the default. */
const PURPOSES = {
  app: 'An app that reads its configuration',
  team: 'Changing values in some environments',
  plan: 'Checking pull requests, with dry runs',
  deploy: 'Changing shared values too, as CI does',
  admin: 'Everything, as an admin',
};
type Purpose = keyof typeof PURPOSES;

type Names = Pick<AskedRights, 'read' | 'write' | 'environments' | 'secrets'>;

function purposeOf({ admin, write = [], overlaysOnly, planOnly }: AskedRights): Purpose {
  if (admin) return 'admin';
  if (write.length === 0) return 'app';
  if (planOnly) return 'plan';
  return overlaysOnly ? 'team' : 'deploy';
}

function scopeOf(names: string[] | undefined): Scope | undefined {
  return names?.includes('*') ? '*' : names;
}

/** @param was The rights that are being edited. */
function rightsFor(
  purpose: Purpose,
  { read, write, environments, secrets }: Names,
  was: AskedRights | undefined,
): AskedRights {
  if (purpose === 'admin') return { admin: true };
  const named = [environments ?? []].flat();
  const writing = purpose === 'app' ? undefined : write;
  // A default follows the environments, since it must be one of them.
  const old = was?.defaultEnvironment;
  const moved =
    old !== undefined && inScope(environments, old) ? old : old && loneEnvironment(named, {});
  return {
    read,
    write: writing,
    environments,
    secrets,
    overlaysOnly: purpose === 'team' || (purpose === 'plan' && was?.overlaysOnly) || undefined,
    planOnly: purpose === 'plan' || undefined,
    defaultEnvironment: was ? moved : loneEnvironment(named, { write: writing }),
  };
}

/** Starts from what the rights are for, and reads them back. The form gets them as the field `rights`. */
export function RightsFields({ rights: was }: { rights?: AskedRights }): ReactNode {
  const [purpose, setPurpose] = useState(purposeOf(was ?? {}));
  const [names, setNames] = useState<Names>(was ?? {});
  const { isAdmin } = useRights();
  const offered = Object.entries(PURPOSES).filter(([each]) => isAdmin || each !== 'admin');
  const rights = rightsFor(purpose, names, was);
  const bind = (name: keyof Names) => ({
    defaultValue: names[name],
    onChange: (typed: string[] | undefined) => setNames({ ...names, [name]: scopeOf(typed) }),
  });
  return (
    <>
      <Field
        label="What it is for"
        choices={offered.map(([, text]) => text)}
        defaultValue={PURPOSES[purpose]}
        onChoose={(choice) =>
          setPurpose(offered.find(([, text]) => text === choice)?.[0] as Purpose)
        }
      />
      {purpose !== 'admin' && purpose !== 'app' && (
        <NamesField
          of="platform"
          label="May write"
          required
          placeholder="ios-*"
          hint="Writing includes reading."
          {...bind('write')}
        />
      )}
      {purpose !== 'admin' && (
        <>
          <NamesField
            of="platform"
            label="May read"
            required={purpose === 'app'}
            hint="Names of platforms, prefixes such as ios-*, or * for all."
            {...bind('read')}
          />
          <NamesField
            of="environment"
            label="Environments"
            required={purpose === 'team'}
            hint="Names, or * for all."
            {...bind('environments')}
          />
          <NamesField
            of="platform"
            label="May reveal the secrets of"
            placeholder="none"
            hint="The platforms that own them. Reading or writing one shows only masks."
            {...bind('secrets')}
          />
        </>
      )}
      <input type="hidden" name="rights" value={JSON.stringify(rights)} />
      <p className="notice info" role="status">
        It may {describeRights(rights)}.
      </p>
    </>
  );
}

export function readRights(field: (name: string) => string): AskedRights {
  return JSON.parse(field('rights'));
}

export function RightsBadges({ rights }: { rights: AskedRights }): ReactNode {
  const scope = (verb: string, names: Scope = []) =>
    names.length > 0 && (
      <span className="badge">{`${verb} ${names.includes('*') ? 'all' : [names].flat().join(', ')}`}</span>
    );
  return (
    <>
      {rights.admin && <span className="badge warning">admin</span>}
      {scope('reads', rights.read)}
      {scope(rights.overlaysOnly ? 'writes overlays of' : 'writes', rights.write)}
      {scope('reveals secrets of', rights.secrets)}
      {rights.planOnly && <span className="badge">dry runs only</span>}
      {scope('in', rights.environments)}
      {rights.defaultEnvironment && (
        <span className="badge">{rights.defaultEnvironment} by default</span>
      )}
    </>
  );
}
