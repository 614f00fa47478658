import { openRegistry, type RegistryOptions } from '../../registry/registry.js';
import { type ServerOptions, startServer } from '../../server/start.js';
import { limitGarbage } from '../../support/heap.js';
import { CliError, print } from '../terminal.js';

interface ServeOptions extends Omit<ServerOptions, 'trustProxy'>, RegistryOptions {
  /** `true` is one proxy. */
  readonly trustProxy?: number | true;
}

export async function serve(options: ServeOptions): Promise<void> {
  const trustProxy = Number(options.trustProxy ?? 0);
  const adminToken = process.env.STEMMA_ADMIN_TOKEN?.trim();
  // Taken as unset, a secret that failed to load would start the server with no protection.
  if (adminToken === '') throw new CliError('STEMMA_ADMIN_TOKEN is set, but empty');
  const registry = await openRegistry(options);
  // Not before, as loading would take longer, and nearly all that it makes is kept.
  limitGarbage();
  try {
    const server = await startServer(registry, {
      ...options,
      trustProxy,
      adminToken,
      oidcClientSecret: process.env.STEMMA_OIDC_CLIENT_SECRET?.trim(),
    });
    const stopped = stopSignal();
    print(`Stemma is listening on ${server.url}`);
    await stopped;
    await server.close();
  } finally {
    await registry.close();
  }
}

/** Later signals are ignored: npm passes on a Ctrl-C that the terminal has already sent us. */
function stopSignal(): Promise<unknown> {
  return new Promise((stop) => {
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}
