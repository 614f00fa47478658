// Spring's client asks for `default` before it knows its profiles, and keeps that answer beneath the
// next one. So a key that an environment removes would come back. But the client skips a property
// source whose `on-profile` does not hold, and such keys go into sources of that kind.

import type { JsonObject } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { objectOf, type Settings, settingsOf } from './settings.js';

const ON_PROFILE = 'spring.config.activate.on-profile';

/** Spring refuses to start if a source with a condition has some of these. */
const ALWAYS_SENT = /^spring\.(?:profiles|config)\b/;

/**
 * Splits an output by the profile expression under which each part applies. The first part has the
 * empty expression, and always applies.
 *
 * @param others By environment, the same version's output there.
 */
export function* splitByCondition(
  output: JsonObject,
  others: ReadonlyMap<string, JsonObject>,
): Task<Map<string, JsonObject>> {
  const settings = yield* settingsOf(output);
  const conditions = new Map<string, string>();
  for (const [environment, other] of others) {
    const kept = yield* settingsOf(other);
    for (const name of settings.keys()) {
      const earlier = conditions.has(name) ? `${conditions.get(name)} & ` : '';
      if (!kept.has(name) && !ALWAYS_SENT.test(name))
        conditions.set(name, `${earlier}!${environment}`);
      if (isPauseDue()) yield;
    }
  }

  const parts = new Map<string, Settings>([['', new Map()]]);
  for (const [name, setting] of settings) {
    const condition = conditions.get(name) ?? '';
    parts.set(condition, (parts.get(condition) ?? new Map()).set(name, setting));
    if (isPauseDue()) yield;
  }
  const objects = new Map<string, JsonObject>();
  for (const [condition, part] of parts) {
    if (condition) part.set(ON_PROFILE, { path: [ON_PROFILE], value: condition });
    objects.set(condition, yield* objectOf(part));
  }
  return objects;
}
