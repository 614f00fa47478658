import { times } from './measure.js';

/** Sections of ten mixed settings, about 250 bytes each, up to a size. */
export function settings(bytes, prefix = 'section', salt = 0) {
  const section = (n) => ({
    enabled: n % 2 === 0,
    timeoutMs: 1000 + n + salt,
    retries: n % 5,
    ratio: 0.25,
    endpoint: `https://api.example.com/v2/${prefix}/${n}`,
    label: `Settings of ${prefix} ${n}`,
    regions: ['eu-west', 'us-east'],
    level: 'info',
    cache: { seconds: 60 * n, shared: true },
  });
  const size = JSON.stringify({ [`${prefix}10`]: section(10) }).length;
  return Object.fromEntries(times(Math.round(bytes / size), (n) => [`${prefix}${n}`, section(n)]));
}

/** About 0.5 KB: it overrides two inherited sections in part, and adds settings of its own. */
export function app(n, parent = 'base/^1.0.0') {
  return {
    '@extends': parent,
    section1: { timeoutMs: n, label: `App ${n}` },
    section2: { enabled: false, cache: { seconds: n } },
    identity: {
      name: `app-${n}`,
      bundle: `com.example.app${n}`,
      team: `team-${n % 50}`,
      store: `https://apps.example.com/${n}`,
    },
    theme: {
      accent: `#${(n % 0xffffff).toString(16).padStart(6, '0')}`,
      font: 'system',
      dark: n % 2 === 0,
    },
    support: {
      email: `help-${n}@example.com`,
      page: `https://help.example.com/apps/${n}`,
      hours: 'Monday to Friday',
    },
    features: ['offline', 'sharing', `experiment-${n % 13}`],
  };
}

export const apps = (count, parent) => times(count, (n) => [`app${n}`, app(n, parent)]);
