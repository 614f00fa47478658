// A server ignores what it cannot use of a context, so a slip in `--context` would pass for a reader who has no case.

import type { Api, Reading } from '../client/api.js';
import { attributesIn, type GivenContext, VERSION } from '../core/conditions/context.js';
import { DEFAULT_SCHEME, schemeNamed } from '../core/model/schemes.js';
import type { Settings } from '../core/model/settings.js';
import { nearestWords } from '../support/nearest.js';
import { listSome, quote } from '../support/text.js';
import { SCHEME_NAMES } from '../wire/names.js';
import { tell } from './terminal.js';

const LONGEST_WAIT_MS = 2000;

/** It says nothing if it cannot know: the public may not read the settings, and the past had its own. */
export async function checkContext(api: Api, { context, at, proposal }: Reading): Promise<void> {
  if (!context || (at ?? proposal) !== undefined) return;
  const settings = await api.settings(AbortSignal.timeout(LONGEST_WAIT_MS)).catch(() => undefined);
  if (settings) warnOfContext(context, settings);
}

export function warnOfContext(context: GivenContext | undefined, settings: Settings): void {
  for (const [name, value] of Object.entries(attributesIn(context) ?? {})) {
    const fault = faultOf(name, value, settings);
    if (fault) tell(`warning: --context ${name} is ignored: ${fault}`);
  }
}

function faultOf(
  name: string,
  value: string,
  { expressions, attributes }: Settings,
): string | undefined {
  if (!expressions) return 'expressions are off';
  if (name !== VERSION && !Object.hasOwn(attributes, name)) {
    const known = [VERSION, ...Object.keys(attributes)];
    const [nearest] = nearestWords(name, known);
    return `no such attribute is declared; ${nearest ? `did you mean ${quote(nearest)}?` : `a context can have ${listSome(known)}`}`;
  }
  const type = attributes[name] ?? VERSION;
  if (type === 'text') return undefined;
  if (type === VERSION) {
    const schemes = name === VERSION ? SCHEME_NAMES : [DEFAULT_SCHEME];
    const isVersion = schemes.some((scheme) => schemeNamed(scheme).findAppVersion(value));
    return isVersion ? undefined : `${quote(value)} is no version`;
  }
  const isDeclared = type.some((each) => each.toLowerCase() === value.toLowerCase());
  return isDeclared
    ? undefined
    : `${quote(value)} is not among its values, which are ${listSome(type)}`;
}
