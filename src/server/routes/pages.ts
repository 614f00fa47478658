import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { PACKAGE_ROOT } from '../../support/package.js';
import { Representation, sendRepresentation } from '../http/representation.js';
import type { App } from '../http/validation.js';

const BUILT_PAGES = new URL('dist/web/', PACKAGE_ROOT);

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const PAGE_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
};

const PUBLIC = { config: { access: 'public' }, schema: { hide: true } } as const;

/** Each built file gets a route of its own, so no URL can name a file outside them. */
export function pageRoutes(app: App): void {
  function serve(url: string, file: string): void {
    let page: Representation | undefined;
    app.get(url, PUBLIC, (_request, reply) => {
      page ??= new Representation(
        readFileSync(new URL(file, BUILT_PAGES)),
        CONTENT_TYPES[extname(file)],
      );
      return sendRepresentation(reply.headers(PAGE_HEADERS), page);
    });
  }

  app.get('/', PUBLIC, (_request, reply) => reply.redirect('/api-docs'));
  serve('/api-docs', 'api-docs.html');
  for (const name of readdirSync(new URL('assets/', BUILT_PAGES))) {
    serve(`/assets/${name}`, `assets/${name}`);
  }
  app.get('/openapi.json', PUBLIC, async () => app.swagger());
}
