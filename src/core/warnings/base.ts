import type { Warning } from '../../wire/commits.js';
import { grant } from '../kinds/grant.js';
import { platformOf } from '../model/names.js';
import type { Rights } from '../model/tokens.js';
import type { Plan } from '../planning/plan.js';
import { sees, type Viewer } from '../visibility.js';

// The right to write in some environments includes the base, which all environments share. These
// say so when it matters. They are no mistakes in what is written, so `strict` ignores them.

const code = 'writes_base';

export function warningsOfRights(
  subject: string,
  { admin, write = [], environments = [], overlaysOnly, planOnly }: Partial<Rights>,
): Warning[] {
  const isNamed = environments !== '*' && environments.length > 0 && !environments.includes('*');
  if (admin || overlaysOnly || planOnly || write.length === 0 || !isNamed) return [];
  const message =
    `${subject} can also write the base, which reaches every environment; ` +
    'to keep it to its own, add --overlays-only ("overlaysOnly": true)';
  return [{ code, message }];
}

export function warningsOfBase({ after, writes }: Plan, viewer: Viewer): Warning[] {
  const saved = viewer.isAdmin ? writes.find(({ kind }) => kind === grant.name) : undefined;
  const terms = saved && grant.find(after, saved.key);
  if (terms) return warningsOfRights(`the grant ${saved.key}`, terms);

  // No environment has this name, so only those who hold all of them hold it.
  const seesSome = !viewer.holds('*') && [...after.environments.keys()].some(viewer.holds);
  const shared =
    seesSome && writes.find(({ kind, key }) => kind === 'version' && sees(viewer, key));
  if (!shared) return [];
  const message =
    `${shared.key} is part of the base, so this may reach every environment, also those that you ` +
    `cannot see; to change only one, write the overlay ${platformOf(shared.key)}@ENVIRONMENT`;
  return [{ code, message, id: shared.key }];
}
