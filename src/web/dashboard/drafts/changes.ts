import { saving } from '../../../core/model/changes.js';
import { requireObject } from '../../../json/errors.js';
import { parseJsonTask } from '../../../json/parse-json.js';
import { parseDocument } from '../../../json/read.js';
import { guessSource, type Source } from '../../../json/source/source.js';
import type { JsonObject } from '../../../json/value.js';
import { runInSlices } from '../../../support/task.js';
import type { Change } from '../../../wire/commits.js';

export interface Unsaved {
  readonly id: string;
  readonly text: string;
}

export async function changesOf(unsaved: readonly Unsaved[], keepsText = false): Promise<Change[]> {
  const changes: Change[] = [];
  for (const { id, text } of unsaved) {
    const source = guessSource(text);
    const content = await parseDraft(source).catch((error: Error) => {
      throw new Error(`${id}: ${error.message}`, { cause: { id, error } });
    });
    changes.push(saving(id, content, keepsText ? source : undefined));
  }
  return changes;
}

async function parseDraft(source: Source): Promise<JsonObject> {
  return source.format === 'yaml'
    ? parseDocument(source)
    : requireObject(await runInSlices(parseJsonTask(source.text)));
}
