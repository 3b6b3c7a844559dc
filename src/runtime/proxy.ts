// Which proxy, if any, the environment chooses for an address.
import { BlockList, isIP } from 'node:net';
import type { Env } from './env.ts';
import { usageError } from './errors.ts';
import { secret } from './secrets.ts';

export interface Proxy {
  isTls: boolean;
  host: string;
  port: number;
  /** The value of Proxy-Authorization. */
  authorization?: string;
  /** For messages, such as `the proxy gateway:3128 (HTTPS_PROXY)`. */
  label: string;
}

export interface Target {
  isTls: boolean;
  host: string;
  port: number;
}

/** As in curl, a lower-case name comes before its upper-case form. */
export function proxyFor(target: Target, env: Env): Proxy | undefined {
  const names = target.isTls ? ['https_proxy', 'HTTPS_PROXY'] : ['http_proxy', 'HTTP_PROXY'];
  const variable = names.find((name) => env[name]?.trim());
  const host = bareHost(target.host);
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  if (!variable || exceptions.some((rule) => rule && matches(rule, host, target.port))) return undefined;
  const proxy = parseProxy(variable, env[variable]!.trim());
  // To a proxy on another machine, localhost means that machine.
  return isLoopback(host) && !isLoopback(proxy.host) ? undefined : proxy;
}

function parseProxy(variable: string, text: string): Proxy {
  const address = text.includes('://') ? text : `http://${text}`;
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    // The value is left out, since it may hold a password.
    throw usageError(`${variable} is not an HTTP proxy. Give a URL such as http://proxy:3128, or unset it.`);
  }
  const url = new URL(address);
  const isTls = url.protocol === 'https:';
  const login = url.username && `${unescaped(url.username)}:${secret(unescaped(url.password))}`;
  return {
    isTls,
    host: bareHost(url.hostname),
    port: Number(url.port) || (isTls ? 443 : 80),
    authorization: login ? `Basic ${secret(Buffer.from(login).toString('base64'))}` : undefined,
    label: `the proxy ${url.host} (${variable})`,
  };
}

/** A rule is `*`, a range such as `10.0.0.0/8`, or an address or domain with an optional port. */
function matches(rule: string, host: string, port: number): boolean {
  if (rule === '*') return true;
  const [, network = '', bits] = /^(.+)\/(\d+)$/.exec(rule) ?? [];
  if (bits) return isInRange(host, bareHost(network), Number(bits));
  const [, name = rule, onlyPort] = (!isIP(rule) && /^(.+):(\d+)$/.exec(rule)) || [];
  if (onlyPort && Number(onlyPort) !== port) return false;
  const domain = bareHost(name).replace(/^\*?\./, '');
  return host === domain || (!isIP(host) && host.endsWith(`.${domain}`));
}

function isInRange(host: string, network: string, bits: number): boolean {
  const version = isIP(network);
  if (!version || isIP(host) !== version || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const range = new BlockList();
  range.addSubnet(network, bits, family);
  return range.check(host, family);
}

const bareHost = (host: string): string => host.toLowerCase().replace(/^\[|\]$|\.$/g, '');
const isLoopback = (host: string): boolean => /^((.+\.)?localhost|127(\.\d+){3}|::1)$/.test(host);

/** People paste passwords with a bare `%` in them. */
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
