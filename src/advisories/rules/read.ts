import { quote } from '../../support/text.js';
import { AdvisoryError, type Path } from '../input/errors.js';
import { parseStrictly } from '../input/json-text.js';
import { isRecord } from '../input/shape.js';
import { convertRecord } from './from-osv.js';
import { statedSeverity } from './osv-description.js';
import { type OsvRecord, recordShape } from './osv-record.js';
import { type AdvisoryRule, ruleFileShape } from './rule.js';

export const MAX_RULES_BYTES = 128 * 1024 * 1024;

/** What one file holds. */
export interface RuleSource {
  readonly format: 'rules' | 'osv';
  readonly rules: readonly AdvisoryRule[];
  /** What was ignored, or read as it was probably meant. */
  readonly warnings: readonly string[];
  /** Affected versions that no rule covers. */
  readonly omissions: readonly AdvisoryError[];
  /** Ids of OSV records that gave no rule, since they are withdrawn or affect nothing in npm. */
  readonly withdrawn: readonly string[];
  readonly foreign: readonly string[];
  /** Rules whose severity is a default, since their record names none. */
  readonly unrated: readonly AdvisoryRule[];
}

/**
 * Reads a rule file, an OSV record, a list of records, or the `{"vulns": [...]}` of OSV's API.
 *
 * @throws {JsonError | AdvisoryError}
 */
export function readRules(text: string): RuleSource {
  if (!/\S/.test(text)) throw new AdvisoryError('no rules: the file is empty');
  const json = parseStrictly(text);
  if (Array.isArray(json)) return fromRecords(json, (index) => [index]);
  if (isRecord(json) && !('rules' in json)) {
    if (Array.isArray(json.vulns)) return fromRecords(json.vulns, (index) => ['vulns', index]);
    if ('id' in json) return fromRecords([json], () => []);
  }
  if (isRecord(json) && ('rules' in json || 'schema_version' in json)) return fromRuleFile(json);
  throw new AdvisoryError('neither a rule file, which has "rules", nor an OSV record, with "id"');
}

function fromRuleFile(json: unknown): RuleSource {
  const ignored = new Set<string>();
  const { rules } = ruleFileShape(json, ignored);
  const warnings = Array.from(ignored, (key) => `the unknown key ${quote(key)} was ignored`);
  return {
    format: 'rules',
    rules,
    warnings,
    omissions: [],
    withdrawn: [],
    foreign: [],
    unrated: [],
  };
}

function fromRecords(items: readonly unknown[], pathOf: (index: number) => Path): RuleSource {
  if (items.length === 0) throw new AdvisoryError('the list of records is empty');
  const source = {
    format: 'osv' as const,
    rules: [] as AdvisoryRule[],
    warnings: [] as string[],
    omissions: [] as AdvisoryError[],
    withdrawn: [] as string[],
    foreign: [] as string[],
    unrated: [] as AdvisoryRule[],
  };
  for (const [index, item] of items.entries()) {
    const record = checkRecord(item, pathOf(index));
    if (record.withdrawn) {
      source.withdrawn.push(record.id);
      continue;
    }
    const { rule, warnings, omissions } = convertRecord(record);
    for (const warning of warnings) source.warnings.push(warning);
    for (const omission of omissions) source.omissions.push(omission.within(...pathOf(index)));
    if (rule) source.rules.push(rule);
    else if (omissions.length === 0) source.foreign.push(record.id);
    if (rule && !statedSeverity(record)) source.unrated.push(rule);
  }
  return source;
}

function checkRecord(item: unknown, path: Path): OsvRecord {
  try {
    if (isRecord(item) && 'package_rules' in item) {
      throw new AdvisoryError('a rule belongs in {"schema_version": "1.0.0", "rules": [...]}');
    }
    const record = recordShape(item);
    // Any JSON with an "id" has come this far, and would pass for a record that affects nothing.
    if (!record.affected && !record.modified) {
      throw new AdvisoryError('no OSV record: it has neither "affected" nor "modified"');
    }
    return record;
  } catch (error) {
    throw error instanceof AdvisoryError ? error.within(...path) : error;
  }
}
