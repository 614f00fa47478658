import { statSync } from 'node:fs';
import { messageOf } from '../../support/text.js';
import { StoreError } from '../database.js';

export const IN_MEMORY = ':memory:';

export function isDiskFailure(error: unknown): boolean {
  return /disk is full|disk I\/O error|readonly database/.test(messageOf(error));
}

export function notAStore(file: string): StoreError {
  return new StoreError(`${file} is not a Stemma store; it was left as it is`);
}

/** Why a file could not be opened. */
export function explain(file: string, error: Error): StoreError {
  if (error.name === 'StoreError') return new StoreError(error.message);
  const message = messageOf(error.cause ?? error);
  if (message.includes('not a database')) return notAStore(file);
  if (message.includes('database is locked')) {
    return new StoreError(`${file} is in use by another Stemma server or program`);
  }
  const isFolder = statSync(file, { throwIfNoEntry: false })?.isDirectory();
  const reason = isFolder ? 'it is a folder' : message;
  return new StoreError(`cannot open ${file}: ${reason}`, { cause: error });
}
