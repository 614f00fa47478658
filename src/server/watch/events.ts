// The text of server-sent events. Each `id` is a position, which a reader that reconnects sends back.

import { formatPosition, type Position } from '../../core/model/position.js';
import type { Representation } from '../http/representation.js';
import type { Selected } from '../reads/select.js';

// Comments, since a program written for format 1 may take every line of data for an output.
export const HEARTBEAT = Buffer.from(':\n\n');
export const STALE_HEARTBEAT = Buffer.from(': stale\n\n');

export function outputEvent(
  { id, entry: { document, hasCases }, proposal }: Selected,
  { etag, body }: Representation,
  position: Position,
  masked?: number,
): Buffer {
  const published = document.published ? undefined : false;
  const head = JSON.stringify({
    id,
    revision: position.revision,
    etag,
    published,
    proposal: proposal?.id,
    trial: proposal?.isTrial || undefined,
    masked,
    hasCases: hasCases || undefined,
  });
  const opening = `event: output\ndata: ${head.slice(0, -1)},"output":`;
  return Buffer.concat([Buffer.from(opening), body, Buffer.from(`}${ending(position)}`)]);
}

export function revisionEvent(position: Position): Buffer {
  return Buffer.from(`event: revision\ndata: {"revision":${position.revision}}${ending(position)}`);
}

/** For OpenFeature's providers, which pass `etag` on when they read the flags again. */
export function refetchEvent(position: Position): Buffer {
  const data = JSON.stringify({ type: 'refetchEvaluation', etag: formatPosition(position) });
  return Buffer.from(`event: message\ndata: ${data}${ending(position)}`);
}

/** It has no id, so that the reader keeps its own. */
export function behindEvent(revision: number): Buffer {
  return Buffer.from(`event: behind\ndata: {"serverRevision":${revision}}\n\n`);
}

function ending(position: Position): string {
  return `\nid: ${formatPosition(position)}\n\n`;
}
