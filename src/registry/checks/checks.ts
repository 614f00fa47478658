import { parseCheck } from '../../core/checks.js';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { policy } from '../../core/kinds/policy.js';
import { proposal } from '../../core/kinds/proposal.js';
import { checkName } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { checksOf } from '../../core/proposals/stages.js';
import type { StoredCheck } from '../../store/checks.js';
import type { Store } from '../../store/store.js';
import { listSome, quote } from '../../support/text.js';
import type { CheckAnswer, CheckListing, CheckTerms } from '../../wire/checks.js';
import type { Engine } from '../commits/engine.js';
import { requireMayBePublic } from '../outgoing/addresses.js';
import { ask, PRIVATE_FLAG } from './ask.js';

const MOST_CHECKS = 200;

/** What admins do with checks. None of it makes a revision. */
export class Checks {
  constructor(private readonly engine: Engine) {}

  async list(): Promise<CheckListing[]> {
    return (await this.engine.store.checks.list()).map(listingOf);
  }

  async put(
    id: string,
    given: CheckTerms,
    allowsPrivate: boolean,
  ): Promise<{ isNew: boolean; saved: CheckListing }> {
    const terms = parseCheck(id, given);
    const url = new URL(terms.url);
    if (!allowsPrivate) requireMayBePublic(url, PRIVATE_FLAG);
    const { snapshot, store } = await this.engine.caughtUp();
    const all = await store.checks.list();
    const old = all.find((each) => each.id === id);
    if (!old && all.length >= MOST_CHECKS)
      throw invalidRequest(`there can be at most ${MOST_CHECKS} checks`);
    // Nobody can read them back to send them again, but they must not follow the check to another host.
    const headers =
      terms.headers ?? (old && new URL(old.url).origin === url.origin ? old.headers : undefined);
    const check = { id, ...terms, headers };
    // A script that saves the same again must not wipe out its failures.
    const meaningOf = ({ url: address, query, min, max }: CheckTerms) =>
      JSON.stringify([address, query, min, max]);
    await store.checks.save(
      check,
      old && meaningOf(old) !== meaningOf(check) ? proposalsNaming(id, snapshot) : [],
    );
    return { isNew: !old, saved: listingOf(check) };
  }

  async delete(id: string): Promise<void> {
    checkName(id, 'check id');
    const { snapshot, store } = await this.engine.caughtUp();
    const dependents = [
      ...[...policy.list(snapshot)].flatMap(([name, { canary }]) =>
        canary?.proof?.checks?.includes(id) ? `policy ${name}` : [],
      ),
      ...proposalsNaming(id, snapshot).map((name) => `proposal ${name}`),
    ];
    if (dependents.length > 0)
      throw new StemmaError(
        'has_dependents',
        `the check ${id} is named by ${listSome(dependents.map((each) => `the ${each}`))}`,
        { dependents },
      );
    if (!(await store.checks.remove(id))) throw noCheck(id);
  }

  async try(id: string, allowsPrivate: boolean): Promise<CheckAnswer> {
    const check = (await this.engine.store.checks.list()).find((each) => each.id === id);
    if (!check) throw noCheck(id);
    return ask(check, allowsPrivate);
  }
}

/** A mistyped one would never pass. */
export async function requireChecks(store: Store, ids: readonly string[]): Promise<void> {
  const known = ids.length > 0 ? (await store.checks.list()).map(({ id }) => id) : [];
  const odd = ids.find((id) => !known.includes(id));
  if (odd === undefined) return;
  const advice = known.length > 0 ? `there are ${listSome(known)}` : 'an admin must save it first';
  throw invalidRequest(`there is no check ${quote(odd)}; ${advice}`);
}

function proposalsNaming(check: string, snapshot: Snapshot): string[] {
  return [...proposal.list(snapshot)].flatMap(([id, { stages }]) =>
    checksOf(stages).includes(check) ? id : [],
  );
}

function listingOf({ headers = {}, ...check }: StoredCheck): CheckListing {
  return { ...check, headerNames: Object.keys(headers) };
}

function noCheck(id: string): StemmaError {
  return new StemmaError('not_found', `there is no check ${quote(id)}`);
}
