import { put, serveForProposals } from './proposals.js';

export const PASSWORD = 'p@ss word/1';
export const PROD_PASSWORD = 'prod-Pa55';

export const secret = (id, name, value) => {
  const [platform, environment] = id.split('@');
  return { op: 'secret', platform, environment, name, value };
};

export const masksOf = (text) => text.replace(/\.[\da-f]{8}\*\*\*/g, '.TAG***');

/** `app` inherits `core`, which has the secret `db`: plain, and for `prod`. `prod-eu` is under that. */
export async function serveSecrets(options) {
  const served = await serveForProposals(options);
  await served.registry.commit([
    { op: 'settings', expressions: true },
    put('core/1.0.0', {
      db: { password: '${{ secrets.db }}', url: 'postgres://app:${{ db.password | url }}@h' },
    }),
    secret('core', 'db', PASSWORD),
    secret('core@prod', 'db', PROD_PASSWORD),
  ]);
  const reader = (more) =>
    served.issue('shop', { read: ['app'], environments: ['prod'], secrets: ['core'], ...more });
  return { ...served, reader };
}
