// Timed rollouts of the platform `canary` that real clients refuse, or an alert aborts, in good time.
import { times } from '../../../bench/support/measure.js';
import { call } from '../record/http.js';
import { SERVERS } from '../schedule.js';

const HOLD_SECONDS = 4;
const ABORT_AFTER = 2;
/** Each objection comes within this long after a reader is served the candidate. */
const SLOWEST_MS = 1000;
/** An alert does not wait long for an answer. */
const ALERT_MS = 150;

/** Its history is `objections`: who objected to which proposal, and when by the wall clock. */
export class Objectors {
  #fates = {};

  constructor(traffic) {
    this.traffic = traffic;
    this.objections = traffic.history.objections;
  }

  /** Gives the clients, which refuse each proposal that is to be refused. */
  connect(connect, url) {
    const { traffic } = this;
    const validateAs =
      (reader) =>
      async ({ canary: id }) => {
        if (this.#fates[id] !== 'refused') return;
        await traffic.pause(traffic.random(SLOWEST_MS));
        this.objections.push({ kind: 'refusal', id, reader, at: Date.now() });
        throw new Error('not this one');
      };
    return Promise.all(
      times(5, (n) => `objector-${n}`).map((reader) =>
        connect({ url, reference: 'canary/latest', reader, validate: validateAs(reader) }),
      ),
    );
  }

  /** Starts one, and leaves the rest to the servers' timers, the clients and the alert. */
  async play(id, change) {
    const { traffic } = this;
    const { timelines, sent, seeds } = traffic.history;
    const timeline = timelines.at(-1);
    const path = `-/proposals/${id}`;
    this.#fates[id] = ['landed', 'refused', 'aborted', 'refused', 'aborted'][
      Object.keys(this.#fates).length % 5
    ];
    sent[id] = {
      changes: [change],
      stages: [{ holdSeconds: HOLD_SECONDS }],
      abortAfter: ABORT_AFTER,
    };
    let hasAlerted = false;
    for (; timeline === timelines.at(-1); await traffic.pause(40)) {
      const { state } =
        (await (seeds[id] ? traffic.send('GET', path) : traffic.send('PUT', path, sent[id]))) ?? {};
      if (state === 'landed' || state === 'aborted') return;
      if (state === 'open') await traffic.send('POST', `${path}/advance`, { stage: 0 });
      if (state !== 'rolling' || hasAlerted || this.#fates[id] !== 'aborted') continue;
      await traffic.pause(traffic.random(SLOWEST_MS));
      hasAlerted = await this.#alert(id);
    }
  }

  /** Calls a server that serves the candidate. Gives whether that heard it; if so, it never calls again. */
  async #alert(id) {
    const { servers, random, signal } = this.traffic;
    const server = random(SERVERS);
    const { url } = servers[server];
    const served = await call(`${url}/api/canary/latest/output?reader=alert`, signal);
    if (served.headers?.['stemma-proposal'] !== id) return false;
    const at = Date.now();
    const answer = await call(
      `${url}/api/-/proposals/${id}/abort`,
      AbortSignal.timeout(ALERT_MS),
      {},
    );
    if (answer.wasSent === false) return false;
    this.objections.push({ kind: 'abort', id, server, at });
    return true;
  }
}

/** An objection is in time if it leaves this much of the hold, which is for a busy machine. */
const MARGIN_MS = 2500;

function inTime({ objections, faults, sent }, log) {
  return log.flatMap(({ name, time }) => {
    const [, id] = /^Roll out (p\d+)/.exec(name) ?? [];
    if (!sent[id]?.abortAfter) return [];
    const deadline = Date.parse(time) + HOLD_SECONDS * 1000 - MARGIN_MS;
    const made = objections.filter((each) => each.id === id && each.at <= deadline);
    // An abort that its server has not stored yet dies with that.
    const survived = ({ server, at }) =>
      !faults.some(
        (fault) =>
          (fault.kind === 'blackout' || (fault.kind === 'kill' && fault.server === server)) &&
          fault.healedAt >= at &&
          fault.at <= at + MARGIN_MS,
      );
    const readers = new Set(made.flatMap(({ reader }) => reader ?? []));
    const abort = made.find((each) => each.kind === 'abort' && survived(each));
    if (abort) return { id, kind: 'abort', at: abort.at };
    return readers.size >= ABORT_AFTER ? { id, kind: 'refusal', at: made.at(-1).at } : [];
  });
}

export function* ignoredObjections(history, { log }) {
  for (const { id, kind } of inTime(history, log)) {
    const landing = log.find(({ name }) => name === `Land ${id}`);
    if (landing) yield `ignored ${kind}: ${id} landed at revision ${landing.revision}`;
  }
}

export function tallyObjections(history) {
  const made = inTime(history, history.timelines.at(-1).log);
  return {
    'rollouts refused in time': made.filter(({ kind }) => kind === 'refusal').length,
    'rollouts aborted in time': made.filter(({ kind }) => kind === 'abort').length,
  };
}

/** Not among the tallies that must be above 0, since a short run may have none. */
export function countInFaults(history) {
  return inTime(history, history.timelines.at(-1).log).filter(({ at }) =>
    history.faults.some((fault) => fault.at <= at && at <= fault.healedAt),
  ).length;
}
