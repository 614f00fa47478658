import { openRegistry } from '../../registry/registry.js';
import { type ServerOptions, startServer } from '../../server/start.js';
import { print } from '../terminal.js';

export async function serve(options: ServerOptions & { db: string }): Promise<void> {
  const registry = await openRegistry(options);
  try {
    const server = await startServer(registry, options);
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
