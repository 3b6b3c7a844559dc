import type { Env } from '../../runtime/env.ts';
import { usageError } from '../../runtime/errors.ts';
import { parseDuration } from '../../runtime/time.ts';

export interface S3Settings {
  endpoint?: string;
  attempts: number;
  /** How long a connection may stay silent. */
  timeoutMs: number;
  cacheBytes: number;
}

export interface S3Location {
  bucket: string;
  /** Empty, or ending in a slash. */
  prefix: string;
}

export function parseLocation(url: string): S3Location {
  const [bucket = '', ...parts] = url.replace(/^s3a?:\/\//i, '').split('/');
  if (!/^[\w.-]+$/.test(bucket)) throw usageError(`${url} names no bucket. Write s3://bucket/prefix.`);
  return { bucket, prefix: parts.map((part) => part && `${part}/`).join('') };
}

export function readS3Settings(env: Env): S3Settings {
  const setting = <Value>(
    name: string,
    fallback: string,
    parse: (text: string) => Value | undefined,
    expected: string,
  ): Value => {
    const value = parse(env[name] || fallback);
    if (!value) throw usageError(`${name} is "${env[name]}". Give ${expected}.`);
    return value;
  };
  const endpointName = ['AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'].find((name) => env[name]);
  return {
    endpoint: endpointName && setting(endpointName, '', parseEndpoint, 'a URL such as http://localhost:9000'),
    attempts: setting('AWS_MAX_ATTEMPTS', '7', (text) => Number(/^\d+$/.exec(text)?.[0]), 'a whole number from 1'),
    timeoutMs: setting('PIPELINE_S3_TIMEOUT', '15s', parseDuration, 'a duration such as 30s'),
    cacheBytes: setting('PIPELINE_CACHE_SIZE', '2GB', parseSize, 'a size such as 500MB'),
  };
}

function parseEndpoint(text: string): string | undefined {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? text : undefined;
}

function parseSize(text: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([KMGT])(?:I?B)?$/.exec(text.trim().toUpperCase()) ?? [];
  return unit ? Number(amount) * 1024 ** ('KMGT'.indexOf(unit) + 1) : undefined;
}
