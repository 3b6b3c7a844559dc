import { isIP } from 'node:net';
import { hostname } from 'node:os';

const loopbackNames = ['localhost', '127.0.0.1', '::1'];

export function isLoopback(host: string): boolean {
  return loopbackNames.includes(host) || /^127\.\d+\.\d+\.\d+$/.test(host);
}

/**
 * Whether a Host header names this server. A page elsewhere can point a name of its own at our address (DNS rebinding)
 * and so read the answers; it cannot do that with our names or with a bare address. Tunnels change the port, so any does.
 */
export function hostCheck(boundHost: string, extraNames: readonly string[]): (header?: string) => boolean {
  const isShared = !isLoopback(boundHost);
  const names = [...loopbackNames, boundHost, ...extraNames, ...(isShared ? [hostname()] : [])];
  const allowed = new Set(names.map((name) => name.toLowerCase()));
  return (header = '') => {
    const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(header.toLowerCase()) ?? [];
    const name = bracketed ?? plain;
    return name !== undefined && (allowed.has(name) || (isShared && isIP(name) !== 0));
  };
}
