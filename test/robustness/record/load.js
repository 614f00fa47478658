import { setTimeout as sleep } from 'node:timers/promises';
import { times } from '../../../bench/support/measure.js';
import { call, outcomeOf, routeOf } from './http.js';

const WRITERS = 4;
/** So that an outage does not use up the writes that are meant to meet the recovery. */
const PAUSE_MS = 40;

/** The writers and readers. They note what they were told, and judge nothing. */
export class Load {
  answeredWrites = 0;
  #acknowledged = 0;
  #reads = [];

  constructor({ servers, history, now, signal }) {
    Object.assign(this, { servers, history, now, signal });
  }

  /** Does not wait for the reads: one with `minRevision` may have to outlast the fault. */
  async play(steps) {
    const queue = steps.values();
    const writer = async () => {
      for (const { write, beside, after } of queue) {
        if (this.signal.aborted) return;
        this.#reads.push(this.#read(beside));
        const status = await this.#write(write);
        this.answeredWrites++;
        this.#reads.push(...after.map((read) => this.#read(read)));
        if (!(status < 500)) await sleep(PAUSE_MS);
      }
    };
    await Promise.all(times(WRITERS, writer));
  }

  async finishReads() {
    await Promise.all(this.#reads.splice(0));
  }

  async #write({ name, server, changes, isGuarded }) {
    const baseRevision = isGuarded ? this.#acknowledged : undefined;
    const write = { name, server, changes, baseRevision, start: this.now(), outcome: 'unknown' };
    this.history.writes.push(write);
    const url = `${this.servers[server].url}/api/-/commits`;
    const answer = await call(url, this.signal, { message: name, baseRevision, changes });
    Object.assign(write, { end: this.now() }, outcomeOf(answer));
    this.#acknowledged = Math.max(this.#acknowledged, write.revision ?? 0);
    return write.status;
  }

  /** With no reference, it reads the export. */
  async #read({ server, reference, waits }) {
    const minRevision = waits ? this.#acknowledged : undefined;
    const route = reference ? `${routeOf(reference)}/output` : '/api/-/export';
    const url = `${this.servers[server].url}${route}${waits ? `?minRevision=${minRevision}` : ''}`;
    const start = this.now();
    const { status, headers, text } = await call(url, this.signal);
    const read = { server, reference, minRevision, start, end: this.now(), status };
    if (status === 200 || status === 404) {
      read.revision = Number(headers['stemma-revision']);
      read.store = headers['stemma-store'];
      read.outputs = status === 200 ? outputsIn(text, reference, headers['stemma-version']) : {};
    }
    this.history.reads.push(read);
  }
}

function outputsIn(text, reference, selected) {
  if (reference) return { [`${reference.split('/')[0]}/${selected}`]: text };
  const records = (text.match(/.+/g) ?? []).map((line) => JSON.parse(line));
  return Object.fromEntries(
    records
      .filter(({ version }) => version)
      .map(({ platform, version, value }) => [`${platform}/${version}`, JSON.stringify(value)]),
  );
}
