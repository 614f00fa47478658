import { setTimeout as sleep } from 'node:timers/promises';
import { open, queryOf, routeOf } from './http.js';

const RECONNECT_MS = 50;

/** Follows one server's raw stream until `signal` aborts. With no reference, of the whole store. */
export async function watchStream(url, watcher, now, signal, token) {
  const { reference, events } = watcher;
  const route = `${url}${routeOf(reference ?? '-')}/watch${queryOf(watcher)}`;
  while (!signal.aborted) {
    for await (const data of dataOf(route, signal, token)) {
      const { revision, id, output } = JSON.parse(data);
      events.push({ end: now(), revision, outputs: id && { [id]: JSON.stringify(output) } });
    }
    await sleep(RECONNECT_MS);
  }
}

/** Notes each value that the live client hands its app. Gives a function that closes it. */
export async function watchLive(connect, url, watcher, now, token) {
  const { reference, reader, context, reveal, events } = watcher;
  // With no `onError`, it would print each secret that stays masked.
  const onError = () => {};
  const config = await connect({ url, reference, reader, context, reveal, token, onError });
  function note() {
    events.push({ end: now(), revision: config.revision, outputs: { [config.id]: config.text } });
  }
  note();
  config.onChange(note);
  return config.close;
}

async function* dataOf(url, signal, token) {
  try {
    let partial = '';
    for await (const chunk of (await open(url, signal, undefined, 'GET', token)).setEncoding(
      'utf8',
    )) {
      const events = (partial + chunk).split('\n\n');
      partial = events.pop();
      yield* events.flatMap((event) => /^data: (.*)$/m.exec(event)?.[1] ?? []);
    }
  } catch {
    // Faults break streams. A watcher that never gets through again is found stale.
  }
}
