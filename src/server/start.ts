import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { invalidRequest, StemmaError, unlessRefused } from '../core/errors.js';
import { splitPlatformInEnv } from '../core/model/names.js';
import { requirePlatformInEnv } from '../core/read.js';
import type { Registry } from '../registry/registry.js';
import { messageOf, quote } from '../support/text.js';
import { isLoopback } from '../support/urls.js';
import type { AccessOptions } from './access/gate.js';
import { buildApp, type LogLevel } from './app.js';
import type { Timeouts } from './http/timeouts.js';
import type { SignOnOptions } from './sign-on/provider.js';

export interface ServerOptions extends AccessOptions, SignOnOptions {
  /** Let webhooks reach addresses that are not public, such as those of your own network. */
  readonly webhooksAllowPrivate?: boolean;
  /** The same for checks. */
  readonly checksAllowPrivate?: boolean;
  /** How many readers the list keeps; 100,000 by default. */
  readonly maxReaders?: number;
  /** 3000 by default; 0 picks a free one. */
  readonly port?: number;
  /** 127.0.0.1 by default. */
  readonly host?: string;
  /** The origins whose pages may use the API. */
  readonly cors?: readonly string[];
  /** Of the JSON lines on stderr; `info` by default, and `debug` adds every request. */
  readonly logLevel?: LogLevel;
  /** @internal */
  readonly timeouts?: Timeouts;
}

export interface Server {
  /** `http://host:port` */
  readonly url: string;
  /** Finishes the requests under way and stops listening. The registry stays open. */
  close(): Promise<void>;
}

const SHUTDOWN_GRACE_MS = 5000;
const IDLE_SWEEP_MS = 20;

/**
 * Serves a registry over HTTP.
 *
 * @example
 * const server = await startServer(await openRegistry({ db: 'stemma.db' }), { port: 0 });
 * await fetch(`${server.url}/api/schemas`);
 */
export async function startServer(
  registry: Registry,
  options: ServerOptions = {},
): Promise<Server> {
  const { port = 3000, host = '127.0.0.1', cors = [], logLevel = 'info' } = options;
  if (
    !isLoopback(host) &&
    !options.adminToken &&
    !options.oidcIssuer &&
    !registry.engine.keyring.hasHadTokens
  ) {
    const message = `without tokens, Stemma listens on loopback only, not on ${quote(host)}; set STEMMA_ADMIN_TOKEN`;
    throw invalidRequest(message);
  }
  const app = await buildApp(registry, {
    ...options,
    origins: cors.map(parseOrigin),
    logLevel,
  });
  try {
    // Thousands of watchers come back at once after a restart.
    await app.listen({ port, host, backlog: 4096 });
  } catch (error) {
    await app.close();
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const reason = isTaken ? 'it is already in use' : messageOf(error);
    throw new StemmaError('unavailable', `cannot listen on port ${port} of ${host}: ${reason}`);
  }
  await registry.engine.vault
    .check()
    .catch((error: unknown) =>
      app.log.error({ cause: messageOf(error) }, 'secrets cannot be read or saved'),
    );
  for (const platformInEnv of options.public ?? []) {
    if (
      !unlessRefused(() =>
        requirePlatformInEnv(registry.engine.snapshot, ...splitPlatformInEnv(platformInEnv)),
      )
    )
      app.log.warn({ public: platformInEnv }, 'this is to be public, but does not exist yet');
  }

  const address = app.server.address() as AddressInfo;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${address.port}`,
    close: () => shutDown(app),
  };
}

function parseOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host && !text.includes('*') && url.pathname.length <= 1) {
    return `${url.protocol}//${url.host}`;
  }
  const message = `${quote(text)} is not an origin; write one such as https://app.example.com`;
  throw invalidRequest(message);
}

async function shutDown(app: FastifyInstance): Promise<void> {
  // A keep-alive connection that is busy now would otherwise stay open once it is answered.
  const sweep = setInterval(() => app.server.closeIdleConnections(), IDLE_SWEEP_MS);
  const deadline = setTimeout(() => app.server.closeAllConnections(), SHUTDOWN_GRACE_MS);
  try {
    await app.close();
    app.log.info('stopped');
  } finally {
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}
