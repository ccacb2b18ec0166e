import { BlockList, isIP } from 'node:net';
import { matchesGlob } from '../../expression/pattern.js';

/** The test for one entry of a Grant's `hosts`. Undefined if it looks like an address, and is none. */
export function hostTestOf(entry: string): ((host: string) => boolean) | undefined {
  if (entry === '*') return () => true;
  const [address = '', length, ...rest] = entry.split('/');
  if (isIP(address) === 0) {
    // `10.1.*` would also take 10.1.example.net.
    if (/^[\d.*?[\]-]+$|[/:]/.test(entry)) return undefined;
    return (host) => isName(host) && matchesGlob(entry.toLowerCase(), host.toLowerCase());
  }
  const bits = familyOf(address) === 'ipv4' ? 32 : 128;
  const isLength = length === undefined || (/^\d{1,3}$/.test(length) && Number(length) <= bits);
  if (!isLength || rest.length > 0) return undefined;
  const range = new BlockList();
  range.addSubnet(address, Number(length ?? bits), familyOf(address));
  return (host) => isIP(host) !== 0 && range.check(host, familyOf(host));
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 4 ? 'ipv4' : 'ipv6';
}

/** A resolver also takes `0x7f.1` and `2130706433` for addresses. */
function isName(host: string): boolean {
  return !/:|(?:^|\.)(?:\d+|0x[\da-f]*)\.?$/i.test(host);
}
