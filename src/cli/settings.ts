import { existsSync, readFileSync, statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { pipelines } from '../pipelines/index.ts';
import { usageError } from '../runtime/errors.ts';
import type { Language } from '../runtime/language.ts';
import type { LogLevel } from '../runtime/log.ts';
import { secret } from '../runtime/secrets.ts';
import type { CommonOptions } from '../terminal/command.ts';

export interface Settings {
  root: string;
  engine: 'duckdb' | 'spark';
  sparkUrl?: string;
  memoryLimit?: string;
  threads?: number;
  logLevel: LogLevel;
  language: Language;
  strict: boolean;
  /** PIPELINE_NOW: a fixed clock, for replaying history and for tests. */
  now?: number;
}

const prefixes = [
  ...['AWS', 'MLFLOW', 'KAFKA', 'SPARK', 'PG', 'PIPELINE'],
  ...pipelines.flatMap(({ variables }) => variables?.prefixes ?? []),
];
const ownVariable = new RegExp(`^(${prefixes.join('|')})`);
const secretVariable = new RegExp(`${ownVariable.source}.*(KEY|SECRET|TOKEN|PASSWORD)$`);

/**
 * Flag, then environment, then `.env`, then pipeline.yaml, whose settings are among the options, then default.
 * `.env` is merged into `env`, where clients look for it too.
 */
export function readSettings(options: CommonOptions, env: NodeJS.ProcessEnv): Settings {
  loadEnvironment(env);
  const root = options.root ?? (env.PIPELINE_ROOT || '.');
  if (root === '') throw usageError('--root is empty. Give a folder or s3://bucket/prefix.');
  for (const [name, value] of Object.entries(env)) if (secretVariable.test(name)) secret(value);

  const setting = (
    flag: string | undefined,
    variable: string,
    pattern: RegExp,
    expected: string,
  ): string | undefined => {
    const value = flag ?? (env[variable] || undefined);
    if (value === undefined || pattern.test(value)) return value;
    const name =
      flag === undefined ? variable : `--${variable.replace('PIPELINE_', '').replace('_', '-').toLowerCase()}`;
    throw usageError(`${name} is "${value}". Give ${expected}.`);
  };
  const engine = setting(options.engine, 'PIPELINE_ENGINE', /^(duckdb|spark)$/, 'duckdb or spark');
  const threads = setting(options.threads, 'PIPELINE_THREADS', /^[1-9]\d{0,3}$/, 'a whole number from 1');
  const now = setting(
    undefined,
    'PIPELINE_NOW',
    /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/,
    'a time such as 2026-01-31T09:00:00Z',
  );
  if (now && Number.isNaN(Date.parse(now))) throw usageError(`PIPELINE_NOW is "${now}", which is no time.`);
  return {
    root,
    engine: engine === 'spark' ? 'spark' : 'duckdb',
    sparkUrl: options.sparkUrl ?? (env.SPARK_REMOTE || undefined),
    memoryLimit: setting(
      options.memoryLimit,
      'PIPELINE_MEMORY_LIMIT',
      /^\d+(\.\d+)?\s*[MGT](i?B)?$/i,
      'a size such as 2GB',
    ),
    threads: threads ? Number(threads) : undefined,
    logLevel: options.verbose ? 'debug' : options.quiet ? 'warn' : 'info',
    language: (setting(options.lang, 'PIPELINE_LANG', /^(en|ko)$/, 'en or ko') ?? 'en') as Language,
    strict: options.strict ?? false,
    now: now ? Date.parse(now) : undefined,
  };
}

/** Completes `env` from `.env` and from other tools' variables. Calling it again changes nothing. */
export function loadEnvironment(env: NodeJS.ProcessEnv): void {
  loadDotEnv('.env', env);
  for (const { variables } of pipelines) variables?.adopt?.(env);
}

function loadDotEnv(path: string, env: NodeJS.ProcessEnv): void {
  // Python users often call their virtual environment's folder `.env`.
  if (!existsSync(path) || statSync(path).isDirectory()) return;
  const text = decodeText(readFileSync(path)).replace(/^\uFEFF/, '');
  for (const [name, value] of Object.entries(parseEnv(text.replace(/\r\n?/g, '\n')))) {
    // Other programs' settings may share the file, and are not ours to refuse.
    if (env[name] === undefined && ownVariable.test(name) && value?.includes('\uFFFD'))
      throw usageError(`${name} in .env is in an encoding that cannot be told for sure. Save the file as UTF-8.`);
    env[name] ??= value;
  }
}

/** Windows PowerShell's `>` and Notepad's "Unicode" write UTF-16. Without a byte order mark, a zero byte tells. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  const pairs = bytes.subarray(0, bytes.length - (bytes.length % 2));
  if (first === 0xff || second === 0) return pairs.toString('utf16le');
  if (first === 0xfe || first === 0) return pairs.swap16().toString('utf16le');
  return bytes.toString('utf8');
}
