import { StemmaError } from '../../core/errors.js';
import { sourceOfValue } from '../../core/kinds/source.js';
import { documentOf } from '../../core/model/environment.js';
import { splitEnvironment } from '../../core/model/names.js';
import { type Located, requireOverlay } from '../../core/read.js';
import { MAX_YAML_BYTES } from '../../json/limits.js';
import { measureTask } from '../../json/measure.js';
import { printJsonTask } from '../../json/print.js';
import { plainSource, type Source } from '../../json/source/source.js';
import { isObject, type JsonObject } from '../../json/value.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { pastValue, type Timeline } from '../history/read-past.js';

/** The text of a located version's own document, which is the same in every environment. */
export async function sourceOfVersion(
  timeline: Timeline,
  { snapshot, entry }: Located,
): Promise<Source> {
  const [id] = splitEnvironment(entry.id);
  return sourceOfDocument(timeline, { id, content: documentOf(entry).content }, snapshot.revision);
}

export async function sourceOfOverlay(
  { snapshot, store }: Timeline,
  id: string,
  at = snapshot.revision,
): Promise<Source> {
  const content =
    at === snapshot.revision
      ? requireOverlay(snapshot, id)
      : await pastValue({ snapshot, store }, at, 'overlay', id);
  if (!isObject(content))
    throw new StemmaError('not_found', `there was no overlay ${quote(id)} at revision ${at}`);
  return sourceOfDocument({ snapshot, store }, { id, content }, at);
}

export async function sourceOfDocument(
  timeline: Timeline,
  { id, content }: { readonly id: string; readonly content: JsonObject },
  at = timeline.snapshot.revision,
): Promise<Source> {
  return (await keptSource(timeline, id, at)) ?? printedSource(content);
}

async function keptSource(
  { snapshot, store }: Timeline,
  id: string,
  at: number,
): Promise<Source | undefined> {
  return sourceOfValue(
    at === snapshot.revision
      ? snapshot.sources.get(id)
      : await pastValue({ snapshot, store }, at, 'source', id),
  );
}

async function printedSource(content: JsonObject): Promise<Source> {
  // Indenting cannot pause, and could make a large document too large to save again.
  const { bytes } = await runInSlices(measureTask(content));
  if (bytes <= MAX_YAML_BYTES * 2) return plainSource(content);
  return { format: 'json', text: await runInSlices(printJsonTask(content)) };
}
