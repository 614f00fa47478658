import { semver } from '../../versions/semver/index.js';
import type { Finding } from '../finding.js';
import { AdvisoryError } from '../input/errors.js';
import { inOrder, parseAffected, type Range } from '../rules/affected-range.js';
import type { Clause } from '../rules/clause.js';
import { doubtAbout } from '../rules/known.js';
import type { Declaration } from './read.js';
import { parseWanted } from './specifier.js';

/** A finding, if some version is both declared and affected. */
export function admittedBy(declaration: Declaration, clause: Clause): Finding | undefined {
  const { name, wanted, path } = declaration;
  const found = { rule: clause.rule, name, version: wanted || '*', path };
  if (declaration.source === 'catalog') return clause.findingAtAnyVersion(found);
  const ranges = clause.terms.affected_versions.map(parseAffected);

  const declared = declaredBy(declaration);
  const overlaps = ranges.map((range) => (declared === 'tag' ? range : range.intersect(declared)));
  const affected = clause.terms.affected_versions.find((_, at) => !overlaps[at]?.isEmpty());
  if (affected === undefined) return undefined;
  return {
    ...found,
    fix: clause.fix((fix) => overlaps.every((part) => part.isSubsetOf(inOrder(`<${fix}`)))),
    doubt: doubtAbout(clause.terms, overlaps),
    description:
      declared === 'tag'
        ? `tag can point at any version, also one in ${affected}`
        : describeOverlap(wanted, affected),
  };
}

function declaredBy({ wanted, path }: Declaration): Range | 'tag' {
  try {
    return parseWanted(wanted);
  } catch (error) {
    throw error instanceof AdvisoryError ? error.within(...path) : error;
  }
}

/** In gouvernante's words, which scripts may look for. */
function describeOverlap(wanted: string, affected: string): string | undefined {
  const bare = (range: string) => range.replace(/^=?\s*v?/, '');
  if (semver.isValid(bare(wanted))) return undefined;
  return semver.isValid(bare(affected))
    ? `range covers compromised version ${bare(affected)}`
    : `range overlaps with rule constraint ${affected}`;
}
