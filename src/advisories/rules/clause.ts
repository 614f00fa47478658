import type { Finding } from '../finding.js';
import type { Ecosystem } from '../lockfiles/index.js';
import { inOrder, isAffected, parseAffected } from './affected-range.js';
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

  /** For a package whose version is not known. */
  findingAtAnyVersion(found: Pick<Finding, 'name' | 'version' | 'path'>): Finding | undefined {
    const affected = this.terms.affected_versions
      .map(parseAffected)
      .reduce((all, next) => all.union(next));
    // People write ">=0.0.0" for all, and no package is released below that.
    if (!inOrder('>=0.0.0').isSubsetOf(affected)) return undefined;
    return { ...found, rule: this.rule, fix: undefined, description: 'every version is affected' };
  }

  /** The lowest fix that `isLater` accepts, and that is not affected itself. */
  fix(isLater: (fix: string) => boolean): string | undefined {
    return fixesOf(this.terms).find((fix) => isLater(fix) && !this.affects(fix));
  }
}
