import type { FastifyRequest } from 'fastify';
import { isOverlayId } from '../core/model/changes.js';
import { findOverlay } from '../core/model/environment.js';
import { formatPlatformInEnv, platformOf, versionOf } from '../core/model/names.js';
import type { Snapshot } from '../core/model/snapshot.js';
import type { Entry } from '../core/output/entry.js';
import { findEntry } from '../core/read.js';
import type { JsonObject } from '../json/value.js';
import { encodeJson } from '../registry/views/encode-json.js';
import { DOCUMENT_VIEW } from '../registry/views/views.js';
import { runInSlices } from '../support/task.js';
import { authorize, authorizeExactly } from './access/authorize.js';
import { requirePreconditions } from './http/preconditions.js';
import { Representation } from './http/representation.js';
import { selectIn } from './reads/select.js';
import type { Services } from './services.js';

/** The preconditions of a write to a version or an overlay, by the `ETag` that this caller reads there. */
export function requireUnchanged(
  { responses }: Services,
  { headers, caller }: Pick<FastifyRequest, 'headers' | 'caller'>,
  snapshot: Snapshot,
  id: string,
): Promise<void> {
  // A precondition that holds confirms a guess, so it is only ever about what this caller may read.
  caller.requireRead(platformOf(id));
  if (isOverlayId(id)) {
    const content = findOverlay(snapshot.environments, id)?.saved.content;
    const etag = async () => (await representOverlay(content as JsonObject)).etag;
    return requirePreconditions(headers, id, content && { isPublished: true, etag });
  }
  const entry = findEntry(snapshot, platformOf(id), versionOf(id));
  const etag = async () => {
    const { defaultEnvironment } = caller.identity;
    const platform = platformOf(id);
    const target = { platform, selector: versionOf((entry as Entry).id) };
    const read = caller.canRead(formatPlatformInEnv(platform, defaultEnvironment))
      ? authorize(target, caller)
      : authorizeExactly(target, caller);
    return (await responses.get(selectIn(snapshot, read), DOCUMENT_VIEW)).etag;
  };
  return requirePreconditions(
    headers,
    id,
    entry && { isPublished: entry.document.published, etag },
  );
}

export async function representOverlay(content: JsonObject): Promise<Representation> {
  return runInSlices(Representation.of(await runInSlices(encodeJson(content))));
}
