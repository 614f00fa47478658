import { freePort } from '../../test/support/ports.js';
import { startProcess } from './processes.js';
import { scratch } from './scratch.js';

/** One node, with its default options. */
export function startEtcd(options) {
  return startProcess(async (port) => {
    const [client, peer] = [port, await freePort()].map((each) => `http://127.0.0.1:${each}`);
    const urls = {
      'listen-client-urls': client,
      'advertise-client-urls': client,
      'listen-peer-urls': peer,
      'initial-advertise-peer-urls': peer,
      'initial-cluster': `default=${peer}`,
    };
    return [
      'etcd',
      `--data-dir=${scratch('etcd')}`,
      ...Object.entries(urls).map(([flag, url]) => `--${flag}=${url}`),
    ];
  }, options);
}
