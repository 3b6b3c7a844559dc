import { unescape } from 'node:querystring';
import { usageError } from '../../runtime/errors.ts';
import { secret } from '../../runtime/secrets.ts';

export interface SparkAddress {
  /** `host:port`, which is safe to show. */
  endpoint: string;
  isLoopback: boolean;
  tls: boolean;
  user: string;
  /** Sent with every call: the token, and whatever a gateway in front of Spark wants. */
  headers: Record<string, string>;
}

const form = /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?\/?((?:;[^;]*)*)$/i;
const example = 'sc://host:15002, or sc://host:443/;use_ssl=true;token=TOKEN';
const defaultPort = '15002';

/** Reads a Spark Connect connection string as Spark's own clients do. Errors never quote it: it may hold a token. */
export function parseSparkUrl(url: string | undefined, tokenFromEnv?: string): SparkAddress {
  if (!url) throw usageError('--engine spark needs a cluster. Give --spark-url sc://host:15002, or set SPARK_REMOTE.');
  const [, host, port = defaultPort, list = ''] = form.exec(url.trim()) ?? [];
  if (!host || Number(port) < 1 || Number(port) > 65535) {
    throw usageError(`--spark-url (SPARK_REMOTE) is not a Spark Connect address. Give ${example}.`);
  }
  const { token = tokenFromEnv, use_ssl, user_id, session_id, ...headers } = parametersOf(list);
  secret(token);
  if (session_id) throw usageError('--spark-url has a session_id, but each run needs a session of its own. Remove it.');
  if (use_ssl !== undefined && !/^(true|false)$/i.test(use_ssl)) {
    throw usageError('use_ssl in --spark-url must be true or false.');
  }
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host);
  const mustEncrypt = Boolean(token) && !isLoopback;
  const tls = use_ssl === undefined ? mustEncrypt : use_ssl.toLowerCase() === 'true';
  if (mustEncrypt && !tls) {
    throw usageError(`The Spark token would travel to ${host} unencrypted. Remove use_ssl=false from --spark-url.`);
  }
  if (token) headers.authorization = `Bearer ${token}`;
  if (Object.values(headers).some((value) => /[^ -~]/.test(value))) {
    throw usageError('The Spark token and the parameters of --spark-url must be printable ASCII.');
  }
  return { endpoint: `${host}:${port}`, isLoopback, tls, user: user_id ?? 'pipeline', headers };
}

function parametersOf(list: string): Record<string, string> {
  const entries = list
    .split(';')
    .filter(Boolean)
    .map((parameter) => {
      const [, name, value = ''] = /^([\w.-]+)=(.*)$/.exec(parameter) ?? [];
      if (!name) throw usageError(`A parameter of --spark-url is not NAME=VALUE. Give ${example}.`);
      return [name.toLowerCase(), unescape(value)];
    });
  return Object.fromEntries(entries) as Record<string, string>;
}
