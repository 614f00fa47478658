// The rule format has no key for a fixed version and bans new ones, so fixes travel in the notes
// of a package rule: "Fixed in 1.1.12, 2.0.2."

import { semver } from '../../versions/semver/index.js';
import type { AdvisoryRule, PackageRule } from './rule.js';

const FIXED_IN = /\bfixed in (v?\d[\w.+-]*(?:, v?\d[\w.+-]*)*)/i;

export function notesOfFixes(fixes: readonly string[]): { notes?: string } {
  if (fixes.length === 0) return {};
  return { notes: `Fixed in ${semver.sort([...new Set(fixes)]).join(', ')}.` };
}

/** Ascending. */
export function fixesOf({ notes }: PackageRule): string[] {
  const listed = notes?.match(FIXED_IN)?.[1]?.split(', ') ?? [];
  return semver.sort(listed.map((word) => word.replace(/^v|\.$/gi, '')).filter(semver.isValid));
}

/** What the rule tells its reader to do, a sentence or step at a time. */
export function adviceOf({ remediation }: AdvisoryRule): string[] {
  return [remediation?.summary ?? '', ...(remediation?.steps ?? [])].filter((line) => line !== '');
}
