// The base score of CVSS 4.0, by section 8 of FIRST's specification. It has no formula: the metrics
// fall into groups, each group into a class, and a table has the score of the worst vector in those
// classes. A milder vector loses a share of the drop to each group's next class.

/** The values of each base metric, from the worst. */
const VALUES = {
  ...{ AV: 'NALP', PR: 'NLH', UI: 'NPA', AC: 'LH', AT: 'NP' },
  ...{ VC: 'HLN', VI: 'HLN', VA: 'HLN', SC: 'HLN', SI: 'HLN', SA: 'HLN' },
};

/**
 * The part of the specification's table that base metrics reach. A key has the classes of access,
 * complexity and the impact on other systems. A row goes by the impact on the vulnerable system:
 * EQ3 and EQ6 as 00, 01, 10, 11 and 21.
 */
const SCORES: Readonly<Record<string, readonly number[]>> = {
  '001': [10, 9.6, 9.3, 9.2, 7.9],
  '002': [9.3, 9, 8.8, 8, 6.9],
  '011': [9.5, 9.1, 9.2, 8.2, 7.1],
  '012': [9.2, 8.1, 8.4, 7, 6.3],
  '101': [9.4, 8.9, 8.6, 7.6, 6.5],
  '102': [8.7, 7.5, 7.2, 5.7, 5.3],
  '111': [9, 7.7, 7.4, 5.9, 5.8],
  '112': [7.7, 6.6, 6.1, 5.2, 2.3],
  '201': [8.6, 7.4, 7.2, 5.7, 4.7],
  '202': [7, 5.4, 5.3, 3.6, 2.4],
  '211': [7.3, 5.5, 6.1, 5.1, 2.4],
  '212': [5.4, 4.3, 4.6, 1.8, 1],
};

interface Class {
  readonly index: number;
  /** How far the vector is from the worst of its class, as a share of the class's depth. */
  readonly share: number;
}

/** `worst` and `depth` are in steps, and a step is from one value of a metric to the next. */
function classAt(index: number, steps: readonly number[], worst: number, depth: number): Class {
  return { index, share: (steps.reduce((sum, each) => sum + each) - worst) / depth };
}

function accessOf(steps: readonly number[]): Class {
  const isPhysical = steps[0] === VALUES.AV.indexOf('P');
  if (isPhysical || !steps.includes(0)) return classAt(2, steps, 3, 5);
  return steps.some(Boolean) ? classAt(1, steps, 1, 4) : classAt(0, steps, 0, 1);
}

function complexityOf(steps: readonly number[]): Class {
  return steps.some(Boolean) ? classAt(1, steps, 1, 2) : classAt(0, steps, 0, 1);
}

function ownImpactOf(steps: readonly number[]): Class {
  if (steps[0] === 0 && steps[1] === 0) return classAt(0, steps, 0, 7);
  return steps.includes(0) ? classAt(2, steps, 1, 8) : classAt(4, steps, 3, 10);
}

function otherImpactOf(steps: readonly number[]): Class {
  return steps.includes(0) ? classAt(1, steps, 0, 5) : classAt(2, steps, 3, 4);
}

/** None if a base metric is missing, or has an unknown value. */
export function cvss4Score(metrics: ReadonlyMap<string, string>): number | undefined {
  const steps = Object.entries(VALUES).map(([name, values]) =>
    [...values].indexOf(metrics.get(name) ?? ''),
  );
  if (steps.includes(-1)) return undefined;
  if (steps.slice(5).every((each) => each === 'HLN'.indexOf('N'))) return 0;

  const access = accessOf(steps.slice(0, 3));
  const complexity = complexityOf(steps.slice(3, 5));
  const own = ownImpactOf(steps.slice(5, 8));
  const other = otherImpactOf(steps.slice(8));
  const rowBelow = (a: number, b: number, c: number) =>
    SCORES[`${access.index + a}${complexity.index + b}${other.index + c}`] ?? [];
  const row = rowBelow(0, 0, 0);
  const worst = row[own.index] as number;
  const nextOnes: [share: number, score: number | undefined][] = [
    [access.share, rowBelow(1, 0, 0)[own.index]],
    [complexity.share, rowBelow(0, 1, 0)[own.index]],
    [other.share, rowBelow(0, 0, 1)[own.index]],
    // Two classes follow the first, and the higher score counts.
    [own.share, own.index === 0 ? Math.max(...row.slice(1, 3)) : row[own.index + 1]],
  ];
  const losses = nextOnes.flatMap(([share, next]) => (next ? share * (worst - next) : []));
  // The mean also counts the group of threat metrics, which loses nothing.
  const score = worst - losses.reduce((sum, each) => sum + each, 0) / (losses.length + 1);
  // A little is added, so that an error of floating point cannot round a half down.
  return Math.round(score * 10 + 1e-5) / 10;
}
