import type { ReactNode } from 'react';
import type { AskedRights, Scope } from '../../../wire/tokens.js';
import { useRights } from '../data/rights.js';
import { Field, namesIn } from './form.js';

// What tokens and grants share.

const ADMIN = 'Everything, as an admin';
const SCOPED = 'Only the platforms below';
const OVERLAYS_ONLY = 'The same, but writing only their overlays';
const PLAN_ONLY = 'The same, but writing only in dry runs';

export function RightsFields({ rights = {} }: { rights?: AskedRights }): ReactNode {
  const text = (scope: Scope = []) => [scope].flat().join(', ');
  return (
    <>
      <Field
        label="Access"
        name="access"
        choices={[SCOPED, OVERLAYS_ONLY, PLAN_ONLY, ...(useRights().isAdmin ? [ADMIN] : [])]}
        defaultValue={
          (rights.admin && ADMIN) ||
          (rights.planOnly && PLAN_ONLY) ||
          (rights.overlaysOnly ? OVERLAYS_ONLY : SCOPED)
        }
      />
      <Field
        label="May read"
        name="read"
        defaultValue={text(rights.read)}
        placeholder="core, ios-*"
        hint="Names of platforms, their starts, or * for all."
      />
      <Field
        label="May write"
        name="write"
        defaultValue={text(rights.write)}
        hint="Writing includes reading."
      />
      <Field
        label="Environments"
        name="environments"
        defaultValue={text(rights.environments)}
        placeholder="prod"
        hint="Where it has those rights as well, or * for all."
      />
    </>
  );
}

export function readRights(field: (name: string) => string): AskedRights {
  const [read, write, environments] = ['read', 'write', 'environments'].map((name) =>
    namesIn(field(name)),
  );
  return {
    read,
    write,
    environments,
    admin: field('access') === ADMIN || undefined,
    planOnly: field('access') === PLAN_ONLY || undefined,
    overlaysOnly: field('access') === OVERLAYS_ONLY || undefined,
  };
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
      {rights.planOnly && <span className="badge">dry runs only</span>}
      {scope('in', rights.environments)}
      {rights.defaultEnvironment && (
        <span className="badge">{rights.defaultEnvironment} by default</span>
      )}
    </>
  );
}
