import { createHash } from 'node:crypto';
import { serve } from './http.js';

export const put = (id, content) => {
  const [platform, version] = id.split('/');
  return { op: 'put', platform, version, content };
};

/** The contract's formula, sharing no code with the product. */
export const bucket = (seed, reader) =>
  createHash('sha256').update(`${seed}.${reader}`, 'utf8').digest().readUInt32BE(0) % 10_000;

/** Names of readers whose buckets lie in a range. */
export function readersIn(seed, from, to, count = 1, prefix = 'r') {
  const found = [];
  for (let n = 0; found.length < count; n++) {
    const name = prefix + n;
    if (bucket(seed, name) >= from && bucket(seed, name) < to) found.push(name);
  }
  return found;
}

/** The calls of one caller about proposals. */
export function withProposals(api) {
  const at = (id, rest = '') => `/api/-/proposals/${id}${rest}`;
  const show = async (id) => (await api.get(at(id))).body;
  return {
    ...api,
    show,
    propose: (id, changes, more, query) => api.put(at(id, query), { changes, ...more }),
    approve: async (id, digest) =>
      api.post(at(id, '/approve'), { digest: digest ?? (await show(id)).digest ?? '' }),
    advance: (id, stage, query = '') => api.post(at(id, `/advance${query}`), { stage }),
    abort: (id) => api.post(at(id, '/abort')),
    read: async (facet, query = '') => (await api.get(`/api/${facet}/latest/output${query}`)).body,
  };
}

/** `app` inherits `core`, and `solo` stands alone. `prod-eu` is under `prod`. */
export async function serveForProposals(options) {
  const admin = withProposals(
    await serve(
      {
        'core/1.0.0': { n: 1 },
        'app/1.0.0': { '@extends': 'core/^1', own: 1 },
        'solo/1.0.0': { s: 1 },
      },
      { adminToken: 'the-admin-token', ...options },
    ),
  );
  await admin.registry.commit([
    { op: 'environment', name: 'staging' },
    { op: 'environment', name: 'prod' },
    { op: 'environment', name: 'prod-eu', parent: 'prod' },
  ]);
  async function issue(name, rights = { write: '*', environments: '*' }) {
    return withProposals(
      admin.as((await admin.post('/api/-/tokens', { name, ...rights })).body.token),
    );
  }
  return { admin, issue, registry: admin.registry };
}

/** Changes that alter 10,000 outputs in one way, an unguarded one in another, and a guarded one, which sorts last, in a third. */
export async function serveOneAmongThousands(options) {
  const served = await serveForProposals(options);
  const overlay = (url) => ({
    op: 'overlay',
    platform: 'zebra',
    environment: 'prod-eu',
    content: { url },
  });
  const heirs = Array.from({ length: 10_000 }, (_, n) =>
    put(`heir${n}/1.0.0`, { '@extends': 'core/^1' }),
  );
  await served.registry.commit([
    ...heirs,
    put('zebra/1.0.0', {}),
    overlay('https://right.example'),
  ]);
  await served.registry.putPolicy('prod', {
    platforms: ['zebra'],
    environments: ['prod'],
    approvals: 1,
  });
  const changes = [
    put('core/1.0.0', { n: 2 }),
    put('app/1.0.0', { '@extends': 'core/^1', own: 2 }),
    overlay('https://wrong.example'),
  ];
  return { ...served, changes };
}
