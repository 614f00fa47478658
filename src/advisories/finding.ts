import type { AdvisoryError, Path } from './input/errors.js';
import type { AdvisoryRule } from './rules/rule.js';

export interface Finding {
  readonly rule: AdvisoryRule;
  readonly name: string;
  /** The locked version, `*` if that is not known, or what a `package.json` asks for. */
  readonly version: string;
  /** The nearest version that the rule calls fixed. */
  readonly fix: string | undefined;
  /** Why a declared range or tag is reported. Absent where the version is certain. */
  readonly description?: string | undefined;
  /** Why it may not be affected after all. */
  readonly doubt?: string | undefined;
  /** Where a `package.json` declares it. */
  readonly path?: Path;
  /** In its file, if the report needs that. */
  readonly line?: number;
}

export interface Matches {
  /** The most severe first; one for each rule id, package and version. */
  readonly findings: readonly Finding[];
  /** Packages that have no registry version to judge. Those that a rule names come first. */
  readonly unjudged: readonly {
    readonly name: string;
    readonly why?: string;
    readonly isNamed: boolean;
  }[];
  readonly errors: readonly AdvisoryError[];
}
