import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import type { Env } from '../../runtime/env.ts';
import { messageOf, PipelineError, usageError } from '../../runtime/errors.ts';
import type { Log } from '../../runtime/log.ts';
import { httpAgent, httpsAgent, ProxyError } from '../../runtime/proxy-agents.ts';
import { secret } from '../../runtime/secrets.ts';
import { parseDuration } from '../../runtime/time.ts';
import { isTransient, refused, unavailable } from './failures.ts';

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

export interface Connection {
  /** Undefined for AWS itself. */
  endpoint?: string;
  timeoutMs: number;
  /**
   * Runs `request`, and again after a transient failure, up to AWS_MAX_ATTEMPTS. `action` completes "Could not …".
   * The retries are ours, not the SDK's, because a conditional write must know whether it was tried before.
   */
  call<Result>(action: string, request: (client: S3Client, isRetry: boolean) => Promise<Result>): Promise<Result>;
}

const firstPauseMs = 100;
const maxPauseMs = 5000;

export async function connect(settings: S3Settings, env: Env, log: Log): Promise<Connection> {
  const { attempts, timeoutMs } = settings;
  const { client, endpoint } = await createClient(settings, env);
  return {
    endpoint,
    timeoutMs,
    async call(action, request) {
      for (let attempt = 1; ; attempt++) {
        log.debug(`s3: ${action}${attempt > 1 ? ` (attempt ${attempt})` : ''}`);
        try {
          return await request(client, attempt > 1);
        } catch (error) {
          if (error instanceof PipelineError && !(error instanceof ProxyError)) throw error;
          if (!isTransient(error)) throw refused(error, action);
          if (attempt >= attempts) throw unavailable(error, action, attempts, endpoint);
          await sleep(Math.min(firstPauseMs * 2 ** (attempt - 1), maxPauseMs) * (0.5 + Math.random() / 2));
        }
      }
    },
  };
}

async function createClient(settings: S3Settings, env: Env): Promise<{ client: S3Client; endpoint?: string }> {
  // The SDK's notice about its own future releases is nothing that a user can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_SESSION_TOKEN } = env;
  const pool = { keepAlive: true, maxSockets: 50, connectTimeoutMs: settings.timeoutMs };
  const config: S3ClientConfig = {
    // Keys in the environment come first, as in the AWS CLI. Without them the SDK walks the rest of the chain.
    ...(accessKeyId &&
      secretAccessKey && {
        credentials: { accessKeyId, secretAccessKey, sessionToken: AWS_SESSION_TOKEN || undefined },
      }),
    maxAttempts: 1,
    followRegionRedirects: true,
    // Many compatible stores refuse the newer checksums, so uploads send Content-MD5, which all of them take.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    expectContinueHeader: false,
    // The SDK's clients for SSO and assumed roles take this handler too. Its requests to an instance's metadata do not.
    requestHandler: {
      connectionTimeout: settings.timeoutMs,
      socketTimeout: settings.timeoutMs,
      httpAgent: httpAgent(env, pool),
      httpsAgent: httpsAgent(env, pool),
    },
  };
  const profile = new S3Client(config).config;
  const endpoint = settings.endpoint ?? (await profile.serviceConfiguredEndpoint?.());
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || (await profile.region().catch(() => 'us-east-1'));
  const client = new S3Client({ ...config, region, endpoint, forcePathStyle: endpoint !== undefined });
  try {
    const credentials = await client.config.credentials();
    for (const value of [credentials.secretAccessKey, credentials.sessionToken]) secret(value);
  } catch (error) {
    throw new PipelineError(
      `There are no AWS credentials (${messageOf(error).split('\n')[0]}). Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.`,
    );
  }
  return { client, endpoint };
}
