// The one way from a server to the value of a secret. It takes what an allowed read has selected,
// and all that comes before it sees only masks.

import { labelOf, type Secret, secretKey } from '../../core/model/secrets.js';
import { revealedBy } from '../../core/reveal-rights.js';
import type { Vault } from '../../registry/secrets/vault.js';
import type { OutputOf, View } from '../../registry/views/views.js';
import { SharedValues } from '../../support/shared-values.js';
import type { Selected } from './select.js';

const MASKED = 'stemma-masked';

/** How some selected outputs are shown to their caller. */
export interface Shown {
  readonly view: View;
  /** How many secrets keep their masks, if the read asked to reveal. */
  readonly masked: number | undefined;
}

const lists = new SharedValues<readonly string[]>();

/** @param parts All that the view shows values of. */
export function shownAs(view: View, parts: readonly Selected[], vault: Vault): Shown {
  if (!parts.some(({ read }) => read.target.reveal)) return { view, masked: undefined };
  const masked = new Set<string>();
  const opened = new Map<Selected['entry'], Secret[]>();
  for (const { read, entry } of parts) {
    const all = entry.secrets;
    const { only } = read.target;
    const wanted = only === undefined ? all : all.filter((secret) => labelOf(secret) === only);
    const revealed = wanted.length > 0 ? revealedBy(read.reveals, wanted) : [];
    for (const secret of all) if (!revealed.includes(secret)) masked.add(labelOf(secret));
    opened.set(entry, revealed);
  }
  const keys = [...opened.values()].map((secrets) => secrets.map(secretKey));
  if (keys.flat().length === 0) return { view, masked: masked.size };

  async function open(): Promise<OutputOf> {
    const openers = new Map<Selected['entry'], (secret: Secret) => string>();
    for (const [entry, secrets] of opened) openers.set(entry, await vault.opener(secrets));
    return (entry) => {
      const textOf = openers.get(entry);
      return textOf ? entry.buildWith(textOf) : entry.build();
    };
  }
  const name = keys.join(' ');
  const secrets = lists.get(name, () => keys.flat());
  const revealing = { masked: view, secrets, open };
  return { view: { ...view, key: `${view.key} ${name}`, revealing }, masked: masked.size };
}

export function headersOf({ view, masked }: Shown): Record<string, string> {
  return {
    ...(masked !== undefined && { [MASKED]: String(masked) }),
    ...(view.revealing && { 'cache-control': 'no-store' }),
  };
}
