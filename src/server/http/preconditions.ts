import type { IncomingHttpHeaders } from 'node:http';
import { StemmaError } from '../../core/errors.js';
import { listsStrongly, listsWeakly } from './etags.js';

/**
 * Checks `If-Match` and `If-None-Match`. Call it inside the commit, so that nothing can slip in between.
 *
 * @param current Nothing if there is no such document.
 */
export async function requirePreconditions(
  { 'if-match': ifMatch, 'if-none-match': ifNoneMatch }: IncomingHttpHeaders,
  id: string,
  current: { readonly isPublished: boolean; etag(): Promise<string> } | undefined,
): Promise<void> {
  const refuse = (reason: string) =>
    new StemmaError('precondition_failed', `${id} ${reason}`, { id });
  if (ifMatch !== undefined) {
    if (!current) throw refuse('does not exist, so If-Match cannot hold');
    const etag = await current.etag();
    if (!listsWeakly(ifMatch, etag)) throw refuse('has changed since it had the ETag in If-Match');
    if (!listsStrongly(ifMatch, etag))
      throw refuse(
        'has not changed, but the ETag in If-Match is weak, as a proxy that compresses makes it; send it without "W/"',
      );
  }
  if (
    ifNoneMatch !== undefined &&
    current?.isPublished &&
    listsWeakly(ifNoneMatch, await current.etag())
  )
    throw refuse('is already published');
}
