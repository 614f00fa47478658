import { caller } from '../../support/http.js';
import { eventually, watch } from '../../support/watch.js';
import { answerOf } from './answers.js';
import { PROPOSALS } from './format-2.js';

const PLATFORMS = ['core', 'ios', 'gateway', 'module', 'empty', 'gone'];
const REFERENCES = [
  ...['core/%5E1.0.0', 'core/1.1.0', 'core/1.3.0', 'core/2.0.0-rc.1', 'exact/latest'],
  ...['ios/latest', 'ios/1.7?match=floor', 'gateway/latest', 'module/1.100', 'module/latest'],
  ...['fleet/1.7.0', 'gone/1.0.0'],
];
const IDS = [
  ...['core/1.0.0', 'core/1.2.0', 'core/1.3.0', 'ios/1.0.0', 'ios/2.1.0', 'module/1.9'],
  ...['fleet/1.7.0', 'fleet/1.109.0', 'gone/1.0.0', 'fleet/1.7.0?before=17&limit=2'],
];

const below = (references, end) =>
  references.map((reference) => `/api/${reference.replace(/\?|$/, `${end}$&`)}`);

/**
 * By route, what to ask of the rich store. A `brief` list is enough to show what a token may see.
 */
export function readsByRoute({ format, revision }, brief = false) {
  const all = Array.from({ length: revision }, (_, index) => index + 1);
  const revisions = brief ? [2, 10, revision] : all;
  const references = brief ? ['core/latest', 'ios/latest', 'module/latest'] : REFERENCES;
  const platforms = brief ? ['core', 'ios'] : PLATFORMS;
  const past = (list, end) =>
    below(list, end).flatMap((path) => revisions.map((at) => `${path}?at=${at}`));
  const plain = [
    'schemas',
    '-/contracts',
    '-/recalls',
    '-/tokens',
    '-/session',
    '-/backup',
    '-/watch',
  ]
    .map((name) => `/api/${name}`)
    .concat('/healthz', '/readyz', '/metrics');
  const selected = 'GET /api/{platform}/{selector}';
  const flags = 'POST /api/{platform}/{selector}/ofrep/v1/evaluate/flags';
  const reads = {
    ...Object.fromEntries(plain.map((path) => [`GET ${path}`, [path]])),
    'GET /api/{platform}': below(platforms, ''),
    'GET /api/{platform}/versions': below(platforms, '/versions'),
    'GET /api/-/platforms/{platform}': platforms.map((name) => `/api/-/platforms/${name}`),
    [selected]: [...below(references, ''), ...past(['core/latest', 'gone/1.0.0'], '')],
    [`${selected}/output`]: [
      ...below(references, '/output'),
      ...past(['fleet/latest', 'module/latest'], '/output'),
    ],
    [`${selected}/explain`]: [
      ...below(references, '/explain'),
      ...past(['ios/latest'], '/explain'),
    ],
    [`${selected}/annotated`]: [
      ...below(references, '/annotated'),
      '/api/ios/1.0.0/annotated?at=2',
    ],
    [`${selected}/dependents`]: below(references, '/dependents'),
    [`${selected}/history`]: below(brief ? ['core/1.0.0', 'ios/2.0.0'] : IDS, '/history'),
    [`${selected}/watch`]: below(['ios/latest', 'core/1.7?match=floor'], '/watch'),
    [flags]: below(references, '/ofrep/v1/evaluate/flags'),
    [`${flags}/{key}`]: ['api.timeout', '10', 'absent'].map(
      (key) => `/api/ios/latest/ofrep/v1/evaluate/flags/${key}`,
    ),
    'GET /api/-/commits': ['/api/-/commits', `/api/-/commits?before=9&limit=3&minRevision=1`],
    'GET /api/-/commits/{revision}': revisions.map((at) => `/api/-/commits/${at}`),
    'GET /api/-/graph': ['/api/-/graph', '/api/-/graph?around=ios/1.0.0&limit=3'],
    'GET /api/-/diff': ['output', 'content'].map(
      (side) => `/api/-/diff?from=ios/1.0.0@2&to=ios&of=${side}`,
    ),
    'GET /api/-/export': ['/api/-/export', '/api/-/export?of=content'],
  };
  if (format === 1) return reads;

  const ids = Object.keys(PROPOSALS);
  const shop = ['shop/2.0.0', 'shop@eu/latest', 'app-rolling@eu/latest?reader=qa'];
  const candidates = ids.map((id) => `app-${id}@prod/latest?proposal=${id}`);
  const lists = ['environments', 'sources', 'locks', 'policies', 'grants', 'people', 'webhooks'];
  const overlays = ['shop@prod', 'shop@eu', 'shop@staging'];
  const added = [
    ...[...lists, 'proposals', 'graph/platforms'].map((name) => [
      `GET /api/-/${name}`,
      [`/api/-/${name}`],
    ]),
    ...['', '/history', '/source'].map((end) => [
      `GET /api/{platform}/overlay${end}`,
      below(overlays, `/overlay${end}`),
    ]),
    ...['', '/output', '/explain', '/annotated', '/watch']
      .concat(['json', 'yaml', 'env', 'properties'].map((type) => `/output.${type}`))
      .map((end) => [selected + end, below(shop, end)]),
    ...['/source', '/contracts', '/history', '/ofrep/v1/events'].map((end) => [
      selected + end,
      below(shop.slice(0, 2), end),
    ]),
    [`${selected}/output`, [...below(candidates, '/output'), ...past(['shop/1.0.0'], '/output')]],
    [`${selected}/output`, ids.map((id) => `/api/app-${id}@staging/latest/output`)],
    ['GET /api/-/proposals', ['/api/-/proposals?state=open']],
    ['GET /api/-/proposals/{id}', ids.map((id) => `/api/-/proposals/${id}`)],
    ['GET /api/-/commits', ['/api/-/commits?environment=eu', '/api/-/commits?author=author']],
    ['GET /api/-/commits/{revision}/edits', revisions.map((at) => `/api/-/commits/${at}/edits`)],
    ['GET /api/-/search', ['/api/-/search?q=live', '/api/-/search?q=own']],
    ['GET /api/-/export', ['/api/-/export?environments=true']],
    ['GET /spring/{platform}/{profiles}', ['/spring/shop/eu', '/spring/app-rolling/eu?reader=qa']],
    ['GET /spring/{platform}/{profiles}/{label}', ['/spring/shop/default/1.0.0']],
  ];
  for (const [route, paths] of added) reads[route] = [...(reads[route] ?? []), ...paths];
  return reads;
}

/** What a server answers to each caller of the rich store, by request. */
export async function readEverything({ url }, filled) {
  // Until then, an open proposal of format 2 is listed for all who inherit from what it writes.
  for (const id of filled.format >= 2 ? Object.keys(PROPOSALS) : [])
    await caller(url, filled.callers.admin).get(`/api/-/proposals/${id}`);
  const answers = {};
  for (const [who, headers] of Object.entries(filled.callers)) {
    const reads = Object.entries(readsByRoute(filled, who !== 'admin'));
    const { status } = await caller(url, headers).get('/api/schemas');
    // One who is turned away is asked only the first of each kind.
    const requests = reads.flatMap(([route, paths]) =>
      paths.slice(0, status === 401 ? 1 : undefined).map((path) => [route.split(' ')[0], path]),
    );
    await Promise.all(
      requests.map(async ([method, path]) => {
        answers[`${who}: ${method} ${path}`] = answerOf(
          path,
          await read(url, headers, method, path),
        );
      }),
    );
  }
  return answers;
}

async function read(url, headers, method, path) {
  if (!/\/(watch|events)\b/.test(path)) return caller(url, headers).call(method, path);
  const stream = await watch(url + path, headers);
  const { response, events, lines } = stream;
  // An error has no line end, so a stream would not show it.
  if (response.statusCode !== 200) return caller(url, headers).get(path);
  await eventually(() => events.length > 0 && lines.at(-1) === '').toBe(true);
  response.destroy();
  return { status: 200, headers: response.headers, text: lines.join('\n') };
}
