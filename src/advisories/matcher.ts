import { semver } from '../versions/semver/index.js';
import type { Finding, Matches } from './finding.js';
import { type AdvisoryError, attempt } from './input/errors.js';
import type { Lockfile } from './lockfiles/index.js';
import { admittedBy } from './manifest/overlap.js';
import type { Declaration } from './manifest/read.js';
import { Clause } from './rules/clause.js';
import { doubtAbout } from './rules/known.js';
import type { AdvisoryRule, PackageRule } from './rules/rule.js';
import { SEVERITIES } from './rules/vocabulary.js';

/** Rules by package name, to be matched against any number of files. */
export class Matcher {
  readonly #clauses = new Map<string, Clause[]>();

  constructor(rules: readonly AdvisoryRule[]) {
    for (const rule of rules) {
      for (const terms of rule.package_rules) this.#add(rule, terms);
      for (const { package_name } of rule.dropper_packages ?? []) {
        // A dropper that the rule also lists as a package is widened, and keeps its ecosystems.
        const listed = rule.package_rules.find((terms) => terms.package_name === package_name);
        this.#add(rule, { ...listed, package_name, affected_versions: ['*'] });
      }
    }
  }

  matchLockfile({ ecosystem, packages, skipped, unversioned = [] }: Lockfile): Matches {
    const findings: Finding[] = [];
    for (const { name, version } of packages) {
      for (const clause of this.#clauses.get(name) ?? []) {
        if (!clause.appliesTo(ecosystem) || !clause.affects(version)) continue;
        const fix = clause.fix((later) => semver.compare(later, version) > 0);
        const doubt = doubtAbout(clause.terms, [version]);
        findings.push({ rule: clause.rule, name, version, fix, doubt });
      }
    }
    for (const { name } of unversioned) {
      for (const clause of this.#clauses.get(name) ?? []) {
        const finding =
          clause.appliesTo(ecosystem) && clause.findingAtAnyVersion({ name, version: '*' });
        if (finding) findings.push(finding);
      }
    }
    return this.#matches(findings, [...skipped, ...unversioned], []);
  }

  /** A range that cannot be read is an error only if a rule names its package. */
  matchManifest(declarations: readonly Declaration[]): Matches {
    const findings: Finding[] = [];
    const errors: AdvisoryError[] = [];
    const unjudged = declarations.filter(
      ({ source }) => source === 'elsewhere' || source === 'packed',
    );
    for (const declaration of declarations) {
      if (declaration.source !== 'registry' && declaration.source !== 'catalog') continue;
      attempt(errors, () => {
        for (const clause of this.#clauses.get(declaration.name) ?? []) {
          if (!clause.appliesTo('npm')) continue;
          const finding = admittedBy(declaration, clause);
          if (finding) findings.push(finding);
          else if (declaration.source === 'catalog') unjudged.push(declaration);
        }
      });
    }
    return this.#matches(findings, unjudged, errors);
  }

  #add(rule: AdvisoryRule, terms: PackageRule): void {
    const clause = new Clause(rule, terms);
    const others = this.#clauses.get(terms.package_name);
    if (others) others.push(clause);
    else this.#clauses.set(terms.package_name, [clause]);
  }

  #matches(
    findings: Finding[],
    unjudged: readonly { readonly name: string; readonly why?: string }[],
    errors: readonly AdvisoryError[],
  ): Matches {
    const seen = new Set<string>();
    const isFirst = ({ rule, name, version }: Finding) =>
      seen.size < seen.add(`${rule.id}\0${name}\0${version}`).size;
    const reasons = new Map(unjudged.map(({ name, why }) => [name, why]));
    return {
      findings: findings.sort(inReportOrder).filter(isFirst),
      errors,
      unjudged: [...reasons.keys()]
        .sort()
        .map((name) => ({ name, why: reasons.get(name), isNamed: this.#clauses.has(name) }))
        .sort((a, b) => Number(b.isNamed) - Number(a.isNamed)),
    };
  }
}

function inReportOrder(a: Finding, b: Finding): number {
  const severity = SEVERITIES.indexOf(b.rule.severity) - SEVERITIES.indexOf(a.rule.severity);
  if (severity !== 0) return severity;
  if (a.name !== b.name) return a.name < b.name ? -1 : 1;
  // Ranges have no order of their own.
  if (a.path || a.description || b.description)
    return a.path ? 0 : Number(!!a.description) - Number(!!b.description);
  return semver.compare(a.version, b.version);
}
