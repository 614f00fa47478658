import type { FastifyReply } from 'fastify';

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

interface Page {
  readonly title: string;
  readonly text: string;
  readonly link: readonly [label: string, url: URL];
  /** Whether the browser follows the link by itself. */
  readonly movesOn?: boolean;
}

export function sendPage(
  reply: FastifyReply,
  { title, text, link: [label, url], movesOn }: Page,
): FastifyReply {
  const href = escaped(url.href);
  return reply
    .headers({
      'cache-control': 'no-store',
      'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
      // Our address holds the code.
      'referrer-policy': 'no-referrer',
    })
    .type('text/html; charset=utf-8')
    .send(`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
${movesOn ? `<meta http-equiv="refresh" content="0; url=${href}">` : ''}
<title>${escaped(title)} · Stemma</title>
<main><h1>${escaped(title)}</h1><p>${escaped(text)}</p><p><a href="${href}">${escaped(label)}</a></p></main>
</html>`);
}
