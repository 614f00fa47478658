import type { Ecosystem } from '../lockfiles/index.js';
import { isAffected } from './affected-range.js';
import { fixesOf } from './fix.js';
import type { AdvisoryRule, PackageRule } from './rule.js';

/** What one rule says of one package. */
export class Clause {
  constructor(
    readonly rule: AdvisoryRule,
    readonly terms: PackageRule,
  ) {}

  appliesTo(ecosystem: Ecosystem): boolean {
    const only = this.terms.lockfile_ecosystems;
    return !only?.length || only.includes(ecosystem);
  }

  affects(version: string): boolean {
    return this.terms.affected_versions.some((range) => isAffected(version, range));
  }

  /** The lowest fix that `isLater` accepts, and that is not affected itself. */
  fix(isLater: (fix: string) => boolean): string | undefined {
    return fixesOf(this.terms).find((fix) => isLater(fix) && !this.affects(fix));
  }
}
