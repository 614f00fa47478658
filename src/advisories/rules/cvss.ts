// The base score of a CVSS vector.

import { cvss4Score } from './cvss4.js';
import { SEVERITIES, type Severity } from './vocabulary.js';

type Weights = Readonly<Record<string, number>>;

const IMPACT: Weights = { H: 0.56, L: 0.22, N: 0 };
const VECTOR: Weights = { N: 0.85, A: 0.62, L: 0.55, P: 0.2 };
const COMPLEXITY: Weights = { L: 0.77, H: 0.44 };
const INTERACTION: Weights = { N: 0.85, R: 0.62 };
/** By the scope: unchanged, or changed. */
const PRIVILEGES: Readonly<Record<string, Weights>> = {
  U: { N: 0.85, L: 0.62, H: 0.27 },
  C: { N: 0.85, L: 0.68, H: 0.5 },
};

/** None for a vector of another version, or one that lacks a base metric. */
export function cvssScore(vector: string): number | undefined {
  const [version, ...parts] = vector.trim().split('/');
  const metrics = new Map(parts.map((part) => part.split(':') as [string, string]));
  if (version === 'CVSS:4.0') return cvss4Score(metrics);
  return version === 'CVSS:3.0' || version === 'CVSS:3.1' ? cvss3Score(metrics) : undefined;
}

/** By section 7 of FIRST's specification. */
function cvss3Score(metrics: ReadonlyMap<string, string>): number | undefined {
  const weight = (name: string, weights: Weights = {}) => Number(weights[metrics.get(name) ?? '']);
  const scope = metrics.get('S') ?? '';

  const share =
    1 - (1 - weight('C', IMPACT)) * (1 - weight('I', IMPACT)) * (1 - weight('A', IMPACT));
  const impact =
    scope === 'C' ? 7.52 * (share - 0.029) - 3.25 * (share - 0.02) ** 15 : 6.42 * share;
  const exploitability =
    8.22 *
    weight('AV', VECTOR) *
    weight('AC', COMPLEXITY) *
    weight('PR', PRIVILEGES[scope]) *
    weight('UI', INTERACTION);
  const sum = (scope === 'C' ? 1.08 : 1) * (impact + exploitability);
  if (Number.isNaN(sum)) return undefined;
  // Rounded to five places first, so that an error of floating point cannot round it up.
  return impact <= 0 ? 0 : Math.ceil(Math.round(Math.min(sum, 10) * 1e5) / 1e4) / 10;
}

export function severityOfScore(score: number): Severity {
  return SEVERITIES[[4, 7, 9].filter((least) => score >= least).length] as Severity;
}
