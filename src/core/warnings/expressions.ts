// What looks like an expression, and is served as it is written.

import { isArray, isScalar, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import { isDocument } from '../kinds/index.js';
import { WHEN } from '../model/directives.js';
import { type Document, inside, isConditionAt, pointerTo, type Site } from '../model/document.js';
import { savedDocument } from '../model/snapshot.js';
import { OPEN } from '../placeholders/template.js';
import type { Plan } from '../planning/plan.js';
import { withRereads } from '../planning/settings.js';
import { asWarning, type Mistake, MOST_WARNINGS } from './mistakes.js';

export function* expressionsOff({ before, after, writes }: Plan): Task<Warning[]> {
  if (after.settings.expressions) return [];
  const why = `since expressions are off; an admin turns them on with "stemma settings put --expressions", a folder's @settings.json or the dashboard's Store page`;
  const notices: Warning[] = [];
  for (const write of yield* withRereads(before, writes)) {
    const path = isDocument(write) ? savedDocument(after, write.key)?.expressionAt : undefined;
    const what = isConditionAt(path ?? '')
      ? `"${WHEN}" is served as data`
      : `"${OPEN}" is served as text`;
    if (path !== undefined)
      notices.push(
        asWarning(write.key, { code: 'expressions_off', path, advice: `${what}, ${why}` }),
      );
    if (write.kind === 'secret' && write.value)
      notices.push(
        asWarning(write.key, {
          code: 'expressions_off',
          path: '',
          advice: `nothing can use it yet: ${what}, ${why}`,
        }),
      );
    if (notices.length === MOST_WARNINGS) break;
    if (isPauseDue()) yield;
  }
  return notices;
}

export function* placeholdersInKeys({ body, expressionAt }: Document): Task<Mistake[]> {
  const mistakes: Mistake[] = [];
  function* visit(value: JsonValue, site: Site | undefined): Task<void> {
    if (isScalar(value)) return;
    for (const [key, item] of isArray(value) ? value.entries() : value) {
      if (mistakes.length === MOST_WARNINGS) return;
      if (String(key).includes(OPEN)) {
        const advice = 'only values are filled, so this key is served as it is written';
        mistakes.push({ code: 'placeholder_in_key', path: pointerTo(inside(site, key)), advice });
      }
      if (!isScalar(item)) yield* visit(item, inside(site, key));
      if (isPauseDue()) yield;
    }
  }
  if (expressionAt !== undefined) yield* visit(body, undefined);
  return mistakes;
}
