// A webhook or a check must not be a way to reach what only this server can: its own machine, its network, or a cloud's metadata.

import { promises as dns, lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';
import { invalidRequest, type StemmaError } from '../../core/errors.js';
import { isLoopback } from '../../support/urls.js';

function listOf(family: 'ipv4' | 'ipv6', subnets: string): BlockList {
  const list = new BlockList();
  for (const [address = '', bits] of subnets.split(/\s+/).map((subnet) => subnet.split('/')))
    list.addSubnet(address, Number(bits), family);
  return list;
}

// IANA's special-purpose blocks, with multicast, and the address of Azure's host agent.
const SPECIAL_V4 = listOf(
  'ipv4',
  `0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 168.63.129.16/32 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24
  192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3`,
);
/** This leaves out every form that stands for an IPv4 address, but for two that are taken out below. */
const GLOBAL_V6 = listOf('ipv6', '2000::/3');
const SPECIAL_V6 = listOf('ipv6', '2001::/23 2001:db8::/32 2002::/16 3fff::/20');

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !SPECIAL_V4.check(address, 'ipv4');
  return (
    isIP(address) === 6 && GLOBAL_V6.check(address, 'ipv6') && !SPECIAL_V6.check(address, 'ipv6')
  );
}

function notPublic(address: string, flag: string): StemmaError {
  return invalidRequest(
    `${address} is not a public address; to reach it, start the server with ${flag}`,
  );
}

/** Node does not look up a host that is an address already. */
export function requirePublicIfLiteral({ hostname }: URL, flag: string): void {
  const address = hostname.replace(/^\[|\]$/g, '');
  if (isIP(address) && !isPublicAddress(address)) throw notPublic(address, flag);
}

/** For a URL that is being saved: refuses at once what no call would ever be let through to. */
export function requireMayBePublic(url: URL, flag: string): void {
  requirePublicIfLiteral(url, flag);
  if (isLoopback(url.hostname)) throw notPublic(url.hostname, flag);
}

/** A proxy looks names up by itself, and may know some that this machine does not. Those are its to judge. */
export async function requirePublicIfKnown({ hostname }: URL, flag: string): Promise<void> {
  const found = await dns.lookup(hostname, { all: true }).catch(() => []);
  const barred = found.find(({ address }) => !isPublicAddress(address));
  if (barred) throw notPublic(barred.address, flag);
}

/** The socket connects to the very addresses that were judged, so a name cannot change in between. */
export const lookUpPublic =
  (flag: string): LookupFunction =>
  (hostname, options, answer) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      const [first] = found ?? [];
      if (error || !first) return answer(error ?? new Error(`${hostname} has no address`), '');
      const barred = found.find(({ address }) => !isPublicAddress(address));
      if (barred) return answer(notPublic(barred.address, flag), '');
      return options.all ? answer(null, found) : answer(null, first.address, first.family);
    });
