import { createHash } from 'node:crypto';
import { piecesOf } from '../../json/writer.js';
import type { Task } from '../../support/task.js';

export function* etagOf(body: Buffer): Task<string> {
  const hash = createHash('sha256');
  for (const piece of piecesOf(body)) {
    hash.update(piece);
    if (piece.length < body.length) yield;
  }
  return `"${hash.digest('base64url').slice(0, 27)}"`;
}
