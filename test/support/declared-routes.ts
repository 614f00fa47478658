import { openRegistry, startServer } from '../../src/index.js';

/** Reads the OpenAPI document once, for test/support/shapes.ts. */
export default async function setUp(project) {
  const registry = await openRegistry({ db: ':memory:' });
  const server = await startServer(registry, { port: 0, logLevel: 'silent' });
  project.provide('paths', (await (await fetch(`${server.url}/openapi.json`)).json()).paths);
  await server.close();
  await registry.close();
}
