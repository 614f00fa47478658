import { createHash } from 'node:crypto';
import type { Entry } from '../../core/output/entry.js';
import { piecesOf } from '../../json/writer.js';
import type { Task } from '../../support/task.js';
import type { View } from './views.js';

export function* etagOf(body: Buffer): Task<string> {
  const hash = createHash('sha256');
  for (const piece of piecesOf(body)) {
    hash.update(piece);
    if (piece.length < body.length) yield;
  }
  return `"${hash.digest('base64url').slice(0, 27)}"`;
}

/** The tag of a body with masks. It also changes when only what they hide is put together in another way. */
export function* etagOfView(view: View, entry: Entry, body: Buffer): Task<string> {
  const etag = yield* etagOf(body);
  if (!entry.usesSecrets && view.stamp === undefined) return etag;
  const marked = yield* etagOf(yield* view.print(entry, (each) => each.buildMarked()));
  return marked === etag ? etag : yield* etagOf(Buffer.from(etag + marked));
}
