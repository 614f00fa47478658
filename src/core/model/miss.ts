import { quote } from '../../support/text.js';
import type { Version } from '../../versions/index.js';
import { formatId } from './names.js';
import { type Platform, placeOf } from './platform.js';
import { type Selector, select } from './select.js';

const NEIGHBOURS_EACH_SIDE = 3;

/** Why a selector selects nothing, and what there is instead. */
export interface Miss {
  readonly reason: string;
  readonly nearest: readonly string[];
}

export function missingPlatform(name: string): Miss {
  return { reason: `there is no platform ${quote(name)}`, nearest: [] };
}

export function explainMiss(platform: Platform, selector: Selector): Miss {
  const nearest = nearestVersions(platform, selector).map(String);
  if (nearest.length === 0) return { reason: `${platform.name} has no versions`, nearest };
  const clauses = [
    headline(platform, selector),
    obstacle(platform, selector),
    `nearest versions: ${nearest.join(', ')}`,
  ];
  return { reason: clauses.filter(Boolean).join('; '), nearest };
}

function headline({ name }: Platform, selector: Selector): string {
  if (selector.kind === 'latest') return `${name} has no published version`;
  if (selector.kind === 'version') return `${name} has no version ${selector.version}`;
  return `no published version of ${name} matches ${quote(selector.text)}`;
}

function obstacle(platform: Platform, selector: Selector): string | undefined {
  const unpublished = select({ ...platform, published: platform.listed }, selector);
  if (unpublished) {
    return `${formatId(platform.name, unpublished)} is unpublished: no document is saved for it yet`;
  }
  if (selector.kind !== 'range') return undefined;
  const [prerelease] = platform.scheme
    .parseRange(selector.text, true)
    .highestFirst(platform.published);
  return (
    prerelease &&
    `${formatId(platform.name, prerelease)} is a pre-release, which a range matches only ` +
      'when it names a pre-release of the same version'
  );
}

function nearestVersions(platform: Platform, selector: Selector): readonly Version[] {
  const aim = aimOf(platform, selector);
  const place = aim ? placeOf(platform, aim) : platform.listed.length;
  const start = Math.max(0, place - NEIGHBOURS_EACH_SIDE);
  return platform.listed.slice(start, place + NEIGHBOURS_EACH_SIDE);
}

/** The first version that the selector mentions. */
function aimOf({ scheme }: Platform, selector: Selector): Version | undefined {
  if (selector.kind !== 'range') return selector.kind === 'version' ? selector.version : undefined;
  const numbers = /\d{1,9}(?:\.\d{1,9}){0,2}/.exec(selector.text);
  return numbers ? scheme.parseAppVersion(numbers[0]) : undefined;
}
