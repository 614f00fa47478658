// Two documents and two secrets, and what each reader must get of them. It shares no code with the product.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are Stemma's placeholders

export const COUNTRIES = ['DE', 'FR', 'US'];
/** By token, the platforms whose secrets it may reveal. */
export const RIGHTS = { both: ['core', 'shop'], own: ['shop'], neither: [] };
/** By secret, its platform. */
export const SECRETS = { password: 'core', key: 'shop' };

/** Each write has a number, `n`, and sets one of these. `shop` inherits from `core`. */
export const TARGETS = ['core', 'shop', ...Object.keys(SECRETS)];

/** Every value of a secret starts with this, encoded or not, and nothing else has it. */
export const markOf = (secret) => `hush-${secret}`;
const plainText = (secret, n) => `${markOf(secret)} @${n}`;
const countryOf = (n) => COUNTRIES[n % COUNTRIES.length];

const DOCUMENTS = {
  core: (n) => ({
    region: 'us',
    host: `h${n}.example`,
    url: 'https://${{ region }}.${{ host }}',
    db: 'app:${{ secrets.password | url }}@${{ host }}',
    limit: { '@when': [{ if: { country: countryOf(n) }, then: n }], '@else': 0 },
    notice: 'at most ${{ limit }}',
  }),
  shop: (n) => ({
    '@extends': ['core/^1.0.0'],
    region: `r${n}`,
    limit: { '@when': [{ if: { plan: 'pro' }, then: -n }] },
    key: { '@when': [{ if: { country: countryOf(n) }, then: '${{ secrets.key }}' }] },
  }),
};

export function changeOf(target, n) {
  return target in SECRETS
    ? { op: 'secret', platform: SECRETS[target], name: target, value: plainText(target, n) }
    : { op: 'put', platform: target, version: '1.0.0', content: DOCUMENTS[target](n) };
}

/** By revision, the number of the write that last set each target. Other parts' commits set none. */
export function replay({ log, writes }) {
  const byName = new Map(writes.map((write) => [write.name, write]));
  const states = [{}];
  for (const { name } of log) {
    const { targets = [], n } = byName.get(name) ?? {};
    states.push({ ...states.at(-1), ...Object.fromEntries(targets.map((each) => [each, n])) });
  }
  return states;
}

export const isShown = ({ token, reveal }, secret) =>
  Boolean(reveal) && RIGHTS[token].includes(SECRETS[secret]);

/** The text that a reader must get. In place of its random part, a mask has the number of its write. */
export function expected(state, view) {
  const { country, plan } = view.context;
  const isShop = view.reference.startsWith('shop/');
  const secret = (name, encode = String) =>
    isShown(view, name)
      ? encode(plainText(name, state[name]))
      : `***${SECRETS[name]}.${name}.${state[name]}***`;
  const region = isShop ? `r${state.shop}` : 'us';
  const host = `h${state.core}.example`;
  let limit = country === countryOf(state.core) ? state.core : 0;
  if (isShop && plan === 'pro') limit = -state.shop;
  return JSON.stringify({
    region,
    host,
    url: `https://${region}.${host}`,
    db: `app:${secret('password', encodeURIComponent)}@${host}`,
    limit,
    notice: `at most ${limit}`,
    key: isShop && country === countryOf(state.shop) ? secret('key') : undefined,
  });
}
