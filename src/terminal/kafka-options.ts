import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../engine/context.ts';
import { type Broker, type KafkaSettings, saslMechanisms, type StartingOffsets } from '../kafka/settings.ts';
import { codeOf, messageOf, usageError } from '../runtime/errors.ts';
import { secondMs } from '../runtime/time.ts';
import type { StreamSource } from '../steps/stream.ts';
import { standsFor } from './command.ts';
import { duration } from './parsers.ts';

export interface KafkaOptions {
  brokers?: string;
  topic: string;
  group: string;
  startingOffsets: StartingOffsets;
  once?: boolean;
  brokerTimeout: number;
  tls?: boolean;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  saslMechanism?: string;
  saslUsername?: string;
}

type Env = Context['env'];

const kafkaGroup = 'Kafka:';

export function topicOption(flag: string, description: string, name: string): Option {
  const topicName = (text: string): string => {
    if (/^(?!\.\.?$)[\w.-]{1,249}$/.test(text)) return text;
    throw new InvalidArgumentError("A topic's name has only letters, digits, dots, hyphens and underscores.");
  };
  return new Option(`${flag} <name>`, description).argParser(topicName).default(name).helpGroup(kafkaGroup);
}

export function addKafkaOptions(command: Command, defaults: { topic: string; group: string }): void {
  const options = [
    standsFor(new Option('--brokers <list>', 'host:port, separated by commas (KAFKA_BROKERS)'), 'KAFKA_BROKERS'),
    topicOption('--topic', 'the topic to read', defaults.topic),
    new Option('--group <name>', 'names the offsets, in the lake and for lag monitors').default(defaults.group),
    new Option('--starting-offsets <where>', "for a group's first run: earliest, latest or Spark's JSON")
      .argParser(startingOffsets)
      .default('earliest'),
    new Option('--once', 'take what is there now, then exit'),
    new Option('--broker-timeout <duration>', 'exit 75 after this long without a broker')
      .argParser(duration)
      .default(25 * secondMs, '25s'),
    standsFor(new Option('--tls', 'connect with TLS (KAFKA_TLS=true)'), 'KAFKA_TLS'),
    standsFor(new Option('--tls-ca <file>', 'trust this PEM authority (KAFKA_TLS_CA)'), 'KAFKA_TLS_CA'),
    standsFor(new Option('--tls-cert <file>', 'a PEM client certificate (KAFKA_TLS_CERT)'), 'KAFKA_TLS_CERT'),
    standsFor(new Option('--tls-key <file>', 'its PEM key (KAFKA_TLS_KEY)'), 'KAFKA_TLS_KEY'),
    standsFor(
      new Option(
        '--sasl-mechanism <name>',
        'plain, scram-sha-256 or scram-sha-512 (KAFKA_SASL_MECHANISM; default: plain)',
      ),
      'KAFKA_SASL_MECHANISM',
    ),
    standsFor(
      new Option('--sasl-username <name>', 'log in with KAFKA_SASL_PASSWORD (KAFKA_SASL_USERNAME)'),
      'KAFKA_SASL_USERNAME',
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup(kafkaGroup));
}

/** Undefined when neither a flag nor the environment names any broker. */
export function streamSource(options: KafkaOptions, env: Env): StreamSource | undefined {
  const brokers = options.brokers ?? (env.KAFKA_BROKERS || undefined);
  if (brokers === undefined) return undefined;
  const { topic, group, startingOffsets, once = false, brokerTimeout: timeoutMs } = options;
  if (group.trim() === '') throw usageError('--group is empty. Give a name.');
  if (timeoutMs < secondMs || timeoutMs >= 2 ** 31) throw usageError('--broker-timeout must be from 1s to 24d.');
  const kafka = {
    brokers: brokers.split(',').map(broker),
    tls: tls(options, env),
    sasl: sasl(options, env),
    timeoutMs,
  };
  return { kafka, topic, group, startingOffsets, once };
}

const mskAdvice = 'Use a provisioned MSK cluster with SASL/SCRAM or TLS certificates.';

function broker(text: string): Broker {
  const [, bracketed, name, port = '9092'] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text.trim()) ?? [];
  const host = bracketed ?? name;
  if (!host || Number(port) < 1 || Number(port) > 65535) {
    throw usageError(`--brokers has "${text}". Give host:port, with no scheme, and commas between several.`);
  }
  if (/\.kafka-serverless\.[\w-]+\.amazonaws\.com(\.cn)?$/i.test(host)) {
    throw usageError(`${host} is MSK Serverless, which accepts only IAM logins, and pipeline has none. ${mskAdvice}`);
  }
  return { host, port: Number(port) };
}

function startingOffsets(text: string): StartingOffsets {
  const word = text.toLowerCase();
  if (word === 'earliest' || word === 'latest') return word;
  const hasOnly = (value: unknown, test: (item: unknown) => boolean): boolean =>
    typeof value === 'object' && value !== null && !Array.isArray(value) && Object.values(value).every(test);
  try {
    const topics: unknown = JSON.parse(text);
    const isOffset = (offset: unknown): boolean => Number.isSafeInteger(offset) && (offset as number) >= -2;
    if (hasOnly(topics, (partitions) => hasOnly(partitions, isOffset))) return topics as StartingOffsets;
  } catch {
    // Reported below, with the other mistakes.
  }
  throw new InvalidArgumentError('Give earliest, latest, or offsets such as {"topic":{"0":23,"1":-2}}.');
}

function tls(options: KafkaOptions, env: Env): KafkaSettings['tls'] {
  const pem = (flag: string, path: string | undefined): string | undefined => {
    if (!path) return undefined;
    try {
      const text = readFileSync(path, 'utf8');
      if (text.includes('-----BEGIN ')) return text;
    } catch (error) {
      throw usageError(`${flag}: cannot read ${path} (${codeOf(error)}).`);
    }
    throw usageError(`${flag}: ${path} is not PEM. Export it from a Java keystore with keytool -exportcert -rfc.`);
  };
  const files = {
    ca: pem('--tls-ca', options.tlsCa ?? env.KAFKA_TLS_CA),
    cert: pem('--tls-cert', options.tlsCert ?? env.KAFKA_TLS_CERT),
    key: pem('--tls-key', options.tlsKey ?? env.KAFKA_TLS_KEY),
  };
  if (!files.cert !== !files.key) throw usageError('--tls-cert and --tls-key go together. Give both.');
  const setting = env.KAFKA_TLS || 'false';
  if (!/^(true|false|1|0)$/i.test(setting)) throw usageError(`KAFKA_TLS is "${setting}". Give true or false.`);
  if (!(options.tls || /^(true|1)$/i.test(setting) || files.ca || files.cert)) return undefined;
  try {
    createSecureContext(files);
  } catch (error) {
    throw usageError(`--tls-cert and --tls-key are no usable pair: ${messageOf(error)}.`);
  }
  return files;
}

function sasl(options: KafkaOptions, env: Env): KafkaSettings['sasl'] {
  const name = options.saslMechanism ?? (env.KAFKA_SASL_MECHANISM || undefined);
  const username = options.saslUsername ?? (env.KAFKA_SASL_USERNAME || undefined);
  if (name === undefined && username === undefined) return undefined;
  const mechanism = saslMechanisms.find((known) => known === (name ?? 'plain').toUpperCase());
  if (/iam/i.test(name ?? ''))
    throw usageError(`IAM logins, which MSK Serverless needs, are not supported. ${mskAdvice}`);
  if (!mechanism) throw usageError(`--sasl-mechanism is "${name}". Give plain, scram-sha-256 or scram-sha-512.`);
  const password = env.KAFKA_SASL_PASSWORD;
  if (!username || !password) {
    throw usageError('SASL needs --sasl-username, and KAFKA_SASL_PASSWORD in the environment or .env.');
  }
  return { mechanism, username, password };
}
