import { copyFileSync } from 'node:fs';
import { serve } from './http.js';
import { freePort } from './ports.js';
import { relayTo } from './relay.js';
import { postgres, sqlite } from './stores.js';

/** A server at one address, whose SQLite file can be copied and put back while it is stopped. */
export async function serveRewindable(documents) {
  const [db, port] = [await sqlite.locate(), await freePort()];
  let api = await serve(documents, { db, port });
  async function whileStopped(act) {
    await api.server.close();
    await api.registry.close();
    act();
    api = await serve({}, { db, port });
  }
  return {
    ...api,
    copy: () => whileStopped(() => copyFileSync(db, `${db}.copy`)),
    putBack: () => whileStopped(() => copyFileSync(`${db}.copy`, db)),
  };
}

/** Two servers on one PostgreSQL. The second is cut off from it until `catchUp`. */
export async function serveWithLaggard(documents, options) {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const fresh = await serve(documents, { db, ...options });
  const lagging = await serve({}, { db: relay.url, ...options });
  relay.passes = (_text, _way, cut) => !cut();
  const catchUp = () => {
    relay.passes = () => true;
  };
  return { fresh, lagging, catchUp };
}
