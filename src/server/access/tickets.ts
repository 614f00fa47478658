// A browser's EventSource cannot send a token. So a stream that tells only when flags have changed
// is opened with a ticket in its URL, which is good for nothing else and lapses with the token.

import { createHmac } from 'node:crypto';

/** @param key Known to every server, and to no reader. */
export function ticketFor(tokenId: string, key: string, platform: string): string {
  const signature = createHmac('sha256', key).update(`flag events ${platform}`).digest('base64url');
  return `${tokenId}.${signature.slice(0, 32)}`;
}

export function tokenIdIn(ticket: string): string {
  return ticket.slice(0, ticket.lastIndexOf('.'));
}
