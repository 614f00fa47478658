import { nearestWords } from '../../support/nearest.js';
import { listSome, listWith } from '../../support/text.js';
import type { Scope } from '../../wire/tokens.js';
import type { Snapshot } from '../model/snapshot.js';
import { inScope } from '../model/tokens.js';

const MOST_CHECKED = 50;

/** With a mistyped name, a token or a rule would cover nothing. Gives what to say of that, if anything. */
export function whyUnknown(
  noun: 'platform' | 'environment',
  named: readonly (Scope | undefined)[],
  known: readonly string[],
): string | undefined {
  const unknown = [...new Set(named.flatMap((scope) => scope ?? []))]
    .slice(0, MOST_CHECKED)
    .filter((name) => name !== '*' && !known.some((each) => inScope([name], each)));
  const [first] = unknown;
  if (first === undefined) return undefined;
  const near = nearestWords(first, known);
  return `there is no ${noun} ${listSome(unknown)} yet${near.length > 0 ? `; did you mean ${listWith('or', near)}?` : ''}`;
}

export function unknownPlatforms(
  snapshot: Snapshot,
  ...named: (Scope | undefined)[]
): string | undefined {
  return whyUnknown(
    'platform',
    named,
    Array.from(snapshot.platforms.values(), ({ name }) => name),
  );
}
