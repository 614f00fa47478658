// Makes requests from the OpenAPI document alone, and sends each as every kind of caller.

import { Agent, request as send } from 'node:http';
import { onTestFinished } from 'vitest';
import { VALUES, valuesInMessage } from './finder.js';
import { CANARY, dueInAnswer } from './oracle.js';
import { OPEN, ROLLING } from './scene.js';

const READ_TARGETS = ['ios@prod', 'ios', 'ios@staging', 'core', 'mobile@prod'];
const WRITE_TARGETS = ['core@prod', 'core'];

/** Each declared parameter is tried by itself only as these: one with every right, and one with all but that to reveal. */
export const FEW = ['admin', 'writer'];

const sends = (caller, request) => !request.few || FEW.includes(caller.name);

/** How long a stream that owes no value is given to send an event. */
const SILENCE_MS = 100;

/** What the scene calls things. Any other parameter or field is filled from its schema. */
function namesIn(scene) {
  return {
    revision: scene.saved,
    at: scene.past,
    before: 1000,
    limit: 100,
    platform: 'core',
    environment: 'prod',
    around: 'core',
    proposal: ROLLING,
    reader: CANARY,
    only: 'core.db-password',
    key: 'db.password',
    path: 'db.password',
    q: 'db',
    from: `ios/latest@${scene.past}`,
    to: 'ios@prod/latest',
    url: scene.receiver.url,
    issuer: scene.receiver.url,
    value: VALUES.sent,
    changes: [{ op: 'secret', platform: 'core', name: 'db-password', value: VALUES.sent }],
  };
}

function sample(schema, name, names) {
  const given = names[name] ?? schema.example ?? schema.examples?.[0] ?? schema.enum?.[0];
  if (given !== undefined) return given;
  const choice = (schema.oneOf ?? schema.anyOf)?.[0];
  if (choice) return sample(choice, name, names);
  const [type] = [schema.type].flat();
  if (type === 'string') return 'x';
  if (type === 'boolean') return true;
  if (type === 'integer' || type === 'number') return schema.minimum ?? 1;
  if (type === 'array') return [sample(schema.items ?? {}, '', names)];
  const { required = [], properties = {} } = schema;
  const keys = [...required, ...('changes' in properties ? ['changes'] : [])];
  return Object.fromEntries(keys.map((key) => [key, sample(properties[key] ?? {}, key, names)]));
}

/** The least that its schema takes, which saves a secret if it can, and its example. Any address in them becomes the receiver's. */
function bodiesOf({ requestBody }, names) {
  if (!requestBody) return [{}];
  const aimed = (_, value) =>
    typeof value === 'string' && /:\/\//.test(value) ? names.url : value;
  return Object.entries(requestBody.content).flatMap(([type, { schema = {}, example }]) => {
    const bodies = [sample(schema, '', names), example].filter(Boolean);
    const texts = new Set(bodies.map((body) => JSON.stringify(body, aimed)));
    return [...texts].map((body) => ({ type, body }));
  });
}

/** Each way to fill the path. The first is the one that most queries are tried with. */
function placesOf(method, pattern, parameters, names) {
  const inPath = parameters.filter((parameter) => parameter.in === 'path');
  const isSpring = pattern.startsWith('/spring/');
  const targets = method === 'GET' ? READ_TARGETS : WRITE_TARGETS;
  const places = targets.flatMap((target) =>
    [ROLLING, OPEN].map((id) => {
      const [platform, environment] = target.split('@');
      const profiles = environment ?? 'default';
      const own = {
        ...names,
        id,
        profiles,
        platform: isSpring ? platform : target,
        file: `${platform}-${profiles}`,
      };
      const path = pattern.replace(/\{(\w+)\}/g, (_, name) => {
        const { schema, example } = inPath.find((parameter) => parameter.name === name);
        return sample({ example, ...schema }, name, own);
      });
      return { path, platform, environment };
    }),
  );
  // A choice in the path, such as the ending of a file, is tried each way.
  for (const { schema } of inPath) {
    const last = new RegExp(`(?:${schema.enum?.join('|')})$`);
    for (const choice of schema.enum ?? [])
      places.push({ ...places[0], path: places[0].path.replace(last, choice) });
  }
  return places.filter(({ path }, at) => places.findIndex((other) => other.path === path) === at);
}

function requestsOf(method, pattern, operation, names) {
  const { parameters = [] } = operation;
  const declared = parameters.filter((parameter) => parameter.in === 'query');
  const has = (name) => declared.some((parameter) => parameter.name === name);
  const fill = ({ name, schema, example }) => sample({ example, ...schema }, name, names);
  const required = Object.fromEntries(
    declared.filter((each) => each.required).map((each) => [each.name, fill(each)]),
  );
  const reveal = true;
  const everywhere = [{}, { reveal }, ...(has('reader') ? [{ reveal, reader: CANARY }] : [])];
  const tried = [
    ...['only', 'at', 'proposal', 'reader'].map((name) => ({ reveal, [name]: names[name] })),
    { reveal, proposal: OPEN },
    { reveal, dryRun: true },
    { reveal: false },
  ];
  const oneByOne = declared.flatMap((each) =>
    (each.schema.enum ?? [fill(each)]).map((value) => ({
      ...(has('reveal') && { reveal }),
      [each.name]: value,
    })),
  );
  const bodies = bodiesOf(operation, names);
  const places = placesOf(method, pattern, parameters, names);
  const made = (place, body, query, isReal = false) => ({
    route: `${method} ${pattern}`,
    method,
    has,
    ...place,
    ...body,
    query: { ...required, ...(has('dryRun') && !isReal && { dryRun: true }), ...query },
    isReal: isReal || (method !== 'GET' && !has('dryRun')),
  });
  const all = [
    ...places.flatMap((place) =>
      bodies.flatMap((body) => [
        ...everywhere.map((query) => made(place, body, query)),
        ...(has('dryRun') ? [made(place, body, {}, true)] : []),
      ]),
    ),
    ...tried.map((query) => made(places[0], bodies[0], query)),
  ];
  const further = oneByOne.map((query) => ({ ...made(places[0], bodies[0], query), few: true }));
  const keyOf = ({ path, query, type, body }) => JSON.stringify([path, query, type, body]);
  return [...new Map([...further, ...all].map((each) => [keyOf(each), each])).values()];
}

/** Sends requests, and gives each answer: of a stream, up to its first event. */
function clientOf(url) {
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  return ({ method, path, query, type, body }, headers, isOwed) =>
    new Promise((resolve, reject) => {
      const search = String(new URLSearchParams(query));
      const options = {
        agent,
        method,
        path: search ? `${path}?${search}` : path,
        headers: { ...headers, ...(type && { 'content-type': type }) },
      };
      const request = send(url, options, (response) => {
        const chunks = [];
        const { statusCode: status, headers } = response;
        const isStream = headers['content-type']?.startsWith('text/event-stream');
        const timer = isStream && !isOwed ? setTimeout(finish, SILENCE_MS) : undefined;
        function finish() {
          clearTimeout(timer);
          resolve({ status, headers, bytes: Buffer.concat(chunks), isStream });
          if (isStream) request.destroy();
        }
        response.on('end', finish).on('error', reject);
        response.on('data', (chunk) => {
          chunks.push(chunk);
          if (isStream && /^data:.*\n\n/ms.test(chunks.join(''))) finish();
        });
      });
      request.on('error', reject).end(body);
    });
}

/** @param judge Is told of each answer: where it came from, the values in it, and those that are due. */
export async function routeDriver(scene, callers, judge) {
  const { paths } = (await scene.admin.get('/openapi.json')).body;
  const names = namesIn(scene);
  const requests = Object.entries(paths).flatMap(([pattern, operations]) =>
    Object.entries(operations).flatMap(([method, operation]) =>
      requestsOf(method.toUpperCase(), pattern, operation, names),
    ),
  );
  const ask = clientOf(scene.server.url);
  const routes = new Set(requests.map(({ route }) => route));
  const succeeded = new Set();
  const encodings = new Set();

  async function askAs(caller, request, headers = {}) {
    const due = dueInAnswer(caller.name, request);
    const answer = await ask(request, { ...caller.headers, ...headers }, due.length > 0);
    const isSuccess = answer.status < 300;
    if (isSuccess) succeeded.add(request.route);
    encodings.add(answer.headers['content-encoding']);
    const { method, path, query } = request;
    const where = `${method} ${path}?${new URLSearchParams(query)} (${answer.status})`;
    judge(caller.name, where, valuesInMessage(answer), isSuccess ? due : []);
    return answer.status;
  }

  async function read(request, askers) {
    for (const [at, caller] of askers.entries()) {
      if (!sends(caller, request)) continue;
      const status = await askAs(caller, request);
      // The admin is first. What is malformed for that caller is so for all.
      if (status === 400 && at === 0) return;
      // The second time, it comes from a cache or the shortcut.
      if (status === 200 && request.method === 'GET')
        await askAs(caller, request, {
          'accept-encoding': caller.name === 'admin' ? 'gzip' : 'br',
        });
    }
  }

  async function readAll(list, askers) {
    const queue = list.values();
    const lanes = Array.from({ length: 8 }, async () => {
      for (const request of queue) await read(request, askers);
    });
    await Promise.all(lanes);
  }

  const harmless = requests.filter(({ isReal }) => !isReal);
  return {
    routes,
    succeeded,
    encodings,
    /** Reads and dry runs. */
    look: () => readAll(harmless, callers),
    /** Only the reads that can reveal. */
    lookAtOutputs: () =>
      readAll(
        harmless.filter(({ has }) => has('reveal')),
        callers,
      ),
    /** What writes have left in the history and the lists, as the caller who is shown most. */
    lookBack: () =>
      readAll(
        harmless.filter(
          (request) => request.method === 'GET' && dueInAnswer('admin', request).length === 0,
        ),
        [scene.callerNamed('admin')],
      ),
    /** Writes. The weakest caller goes first, as only one can make most changes. */
    async write() {
      const real = requests.filter(({ isReal }) => isReal);
      const written = new Set();
      const isLast = ({ method }) => Number(method === 'DELETE');
      for (const request of real.sort((a, b) => isLast(a) - isLast(b))) {
        // The dry runs have tried each way to call it.
        if (request.has('dryRun') && written.has(request.route)) continue;
        let hasWritten = false;
        for (const caller of callers.toReversed().filter((each) => sends(each, request)))
          if ((await askAs(caller, request)) < 300) hasWritten = true;
        if (!hasWritten) continue;
        written.add(request.route);
        await scene.mend();
      }
    },
  };
}
