// Finding the masks of secrets in what a server has sent, and telling people of them.

import { listSome } from '../support/text.js';

const MASK = /\*\*\*([\w.-]+\.[A-Za-z][\w-]*)\.([\da-f]{8}|unset)\*\*\*/g;

export interface Mask {
  readonly text: string;
  /** Such as `core.db-password`. */
  readonly label: string;
  readonly isUnset: boolean;
}

/** @param masked The server's count, if it gave one. With 0, whatever looks like a mask is only text. */
export function masksIn({ text, masked }: { text: string; masked?: number }): Mask[] {
  const found = new Map<string, Mask>();
  for (const [mask, label = '', tag] of masked === 0 ? [] : text.matchAll(MASK))
    found.set(mask, { text: mask, label, isUnset: tag === 'unset' });
  return [...found.values()];
}

export function labelsOf(masks: readonly Mask[]): string[] {
  return [...new Set(masks.map(({ label }) => label))];
}

/** For a read that asked to reveal. */
export function describeMasks(id: string, masks: readonly Mask[]): string {
  const group = (isUnset: boolean, why: string) => {
    const labels = labelsOf(masks.filter((mask) => mask.isUnset === isUnset));
    return labels.length > 0 ? [`${listSome(labels, 100)}, ${why}`] : [];
  };
  const groups = [
    ...group(
      false,
      'which this reader may not reveal (that takes a token with --secrets, and --env for where the value was saved)',
    ),
    ...group(true, 'for which no value is set'),
  ];
  return `${id} has a mask in place of ${groups.join(', and of ')}`;
}
