import type { Warning } from '../../wire/commits.js';
import type { Plan } from '../planning/plan.js';

/** A declaration that only leaves the parent out takes it away, from every platform. */
export function lostParents({ before, after }: Plan): Warning[] {
  if (before.environments === after.environments) return [];
  return [...before.environments].flatMap(([id, { parent }]) => {
    const now = after.environments.get(id);
    if (parent === undefined || !now || now.parent !== undefined) return [];
    const message = `${id} loses its parent ${parent}, and so every platform there loses its overlay for ${parent}; to keep it, declare ${id} with "parent": "${parent}"`;
    return { code: 'removes_parent', message, id };
  });
}
