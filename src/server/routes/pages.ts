import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { PACKAGE_ROOT } from '../../support/package.js';
import { runAtOnce } from '../../support/task.js';
import { Representation, sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';

const BUILT_PAGES = new URL('dist/web/', PACKAGE_ROOT);

const PAGES = { '/': 'dashboard.html', '/ui/*': 'dashboard.html', '/api-docs': 'api-docs.html' };

const ASSET_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const PUBLIC = { access: 'public', hide: true } as const;

/** The nonce is for the one style sheet that the editor makes at run time. */
function policyWith(nonce: string): string {
  return (
    `default-src 'none'; script-src 'self'; style-src 'self' 'nonce-${nonce}'; img-src 'self'; ` +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
  );
}

/**
 * The way from a request's URL up to our root, such as `../..`. A proxy may have taken a prefix off
 * that URL, so only relative links are sure to lead back here.
 */
function rootFrom(url: string): string {
  const path = url.replace(/^https?:\/\/[^/]*|\?.*/g, '');
  const folders = path.split('/').slice(1, -1);
  return folders.map(() => '..').join('/') || '.';
}

export function pageRoutes(app: App): void {
  // When it runs from source, Vite serves the pages.
  if (existsSync(BUILT_PAGES)) addBuiltPages(app);
  route(app, 'GET', '/openapi.json', {
    ...PUBLIC,
    handle: async ({ url }) => ({
      ...app.swagger(),
      servers: [{ url: rootFrom(url) }],
    }),
  });
}

function addBuiltPages(app: App): void {
  for (const [url, file] of Object.entries(PAGES)) {
    const html = readFileSync(new URL(file, BUILT_PAGES), 'utf8');
    route(app, 'GET', url, {
      ...PUBLIC,
      async handle(request, reply) {
        const nonce = randomBytes(16).toString('base64');
        const page = html.replaceAll('="./', `="${rootFrom(request.url)}/`);
        return reply
          .headers({
            'content-security-policy': policyWith(nonce),
            'referrer-policy': 'same-origin',
          })
          .type('text/html; charset=utf-8')
          .send(page.replace('{nonce}', nonce));
      },
    });
  }

  // Each built file gets a route of its own, so no URL can name a file outside them.
  for (const name of readdirSync(new URL('assets/', BUILT_PAGES))) {
    let asset: Representation | undefined;
    route(app, 'GET', `/assets/${name}`, {
      ...PUBLIC,
      handle(_request, reply) {
        asset ??= runAtOnce(
          Representation.of(
            readFileSync(new URL(`assets/${name}`, BUILT_PAGES)),
            ASSET_TYPES[extname(name)],
          ),
        );
        return sendRepresentation(reply, asset);
      },
    });
  }
}
