import { useEffect, useState } from 'react';
import { ApiError } from '../../../client/http.js';
import { labelOf } from '../../../core/model/secrets.js';
import { equal } from '../../../json/equal.js';
import { valueAt } from '../../../json/pointer.js';
import type { Slot } from '../../../json/value.js';
import { messageOf } from '../../../support/text.js';
import type { Asker } from '../conditions/asker.js';
import { api } from '../data/queries.js';
import { type Masked, masksIn } from './masks.js';

const SHOWN_MS = 30_000;

/** A place in an output, and its value with masks. */
export interface MaskedPlace {
  readonly seenAs: string;
  readonly path: readonly string[];
  readonly asker?: Asker;
  /** What that reader gets. */
  readonly value: Slot;
}

interface Outcome {
  readonly value?: Slot;
  readonly problem?: string;
}

let hideLast: (() => void) | undefined;

/** Shows one place with the value of one secret in it. That is kept out of the query cache, and soon dropped. */
export function useReveal(
  secret: Masked,
  place: MaskedPlace,
): Outcome & { isAsked: boolean; toggle(): void } {
  const [asked, setAsked] = useState<{ secret: Masked; place: MaskedPlace }>();
  const [outcome, setOutcome] = useState<Outcome>();
  if (asked && !equal(asked.place.value, place.value)) setAsked(undefined);

  useEffect(() => {
    if (!asked) return undefined;
    const hide = () => setAsked(undefined);
    hideLast?.();
    hideLast = hide;
    let isWanted = true;
    let timer: number | undefined;
    read(asked.secret, asked.place).then((found) => {
      if (!isWanted) return;
      setOutcome(found);
      if (!found.problem) timer = setTimeout(hide, SHOWN_MS);
    });
    document.addEventListener('visibilitychange', hide);
    return () => {
      isWanted = false;
      if (hideLast === hide) hideLast = undefined;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', hide);
      setOutcome(undefined);
    };
  }, [asked]);

  return {
    ...(asked && outcome),
    isAsked: asked !== undefined,
    toggle: () => setAsked(asked ? undefined : { secret, place }),
  };
}

async function read(secret: Masked, { seenAs, asker, path, value }: MaskedPlace): Promise<Outcome> {
  if (!masksIn(value ?? null).some(({ mask }) => mask === secret.mask))
    return { problem: 'Only some readers get it. Under “Try as” in Values, be one of them first.' };
  try {
    // The row may show a draft. The server notes who was shown a value, so none is asked for in vain.
    if (!equal(valueAt((await api.output(seenAs, asker)).output, path), value))
      return { problem: 'Only a saved value can be revealed. Save your changes first.' };
    const { output } = await api.output(seenAs, { ...asker, reveal: true, only: labelOf(secret) });
    const revealed = valueAt(output, path);
    return equal(revealed, value)
      ? { problem: 'You may not reveal it: it was saved for an environment that is not yours.' }
      : { value: revealed };
  } catch (error) {
    const lacksKey = error instanceof ApiError && error.code === 'no_key';
    return { problem: `${lacksKey ? 'The server has no key for it: ' : ''}${messageOf(error)}` };
  }
}
