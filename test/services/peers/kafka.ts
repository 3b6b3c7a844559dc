import { execFile, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Admin } from '@platformatic/kafka';

const version = '4.1.0';
const cache = join(homedir(), '.cache', 'pipeline-test-peers');
const jars = join(cache, `kafka-${version}`);
const run = promisify(execFile);

export const kafkaUser = { name: 'reader', password: 'correct-horse-battery' };

export interface KafkaPeer {
  brokers: string;
  /** A TLS listener that wants `kafkaUser` by SASL PLAIN or SCRAM, with a certificate that `caFile` vouches for. */
  secureBrokers: string;
  caFile: string;
  /** For creating topics and deleting records. Messages go through kcat, which shares no code with our client. */
  admin: Admin;
  /** Sends one message a line. */
  produce(topic: string, lines: readonly string[] | string, ...kcatFlags: string[]): Promise<void>;
  /** Every message that a read-committed consumer sees. */
  consume(topic: string): Promise<{ partition: number; key: string; value: string }[]>;
  /** SIGKILL, as in a power cut. */
  crash(): Promise<void>;
  restart(): Promise<void>;
  stop(): Promise<void>;
}

async function install(): Promise<void> {
  const packages = { kcat: 'kcat', java: 'default-jre-headless', mvn: 'maven' };
  const missing = Object.entries(packages).filter(([command]) => spawnSync('which', [command]).status !== 0);
  if (missing.length > 0) {
    // Another peer may be installing at the same time, and the lock on the package lists cannot be waited for.
    await run('apt-get', ['update']).catch(() => sleep(30_000));
    const names = missing.map(([, name]) => name);
    await run('apt-get', ['-o', 'DPkg::Lock::Timeout=600', 'install', '-y', '--no-install-recommends', ...names]);
  }
  if (existsSync(jars)) return;
  mkdirSync(cache, { recursive: true });
  const staging = mkdtempSync(join(cache, 'kafka-install-'));
  writeFileSync(
    join(staging, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>peer</artifactId><version>1</version>
    <dependencies><dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${version}</version>
    </dependency></dependencies></project>`,
  );
  await run('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=jars'], { cwd: staging });
  if (!existsSync(jars)) renameSync(join(staging, 'jars'), jars);
  rmSync(staging, { recursive: true });
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function settings(folder: string, [plain, secure, controller]: number[]): string {
  const clients = `PLAINTEXT://127.0.0.1:${plain},SASL_SSL://127.0.0.1:${secure}`;
  const login = 'org.apache.kafka.common.security';
  return `process.roles=broker,controller
node.id=1
listeners=${clients},CONTROLLER://127.0.0.1:${controller}
advertised.listeners=${clients}
controller.listener.names=CONTROLLER
controller.quorum.voters=1@127.0.0.1:${controller}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT
log.dirs=${folder}/log
num.partitions=3
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
transaction.state.log.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
broker.heartbeat.interval.ms=500
broker.session.timeout.ms=3000
log.cleaner.dedupe.buffer.size=4194304
log.index.size.max.bytes=1048576
ssl.keystore.location=${folder}/keys.p12
ssl.keystore.password=keystore
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.sasl_ssl.plain.sasl.jaas.config=${login}.plain.PlainLoginModule required user_${kafkaUser.name}="${kafkaUser.password}";
listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config=${login}.scram.ScramLoginModule required;
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=${login}.scram.ScramLoginModule required;
`;
}

async function kcat(args: string[], input = ''): Promise<string> {
  const running = run('kcat', args, { maxBuffer: 2 ** 29 });
  running.child.stdin!.on('error', () => {}).end(input);
  return (await running).stdout;
}

/** One Apache Kafka node on loopback, installed first if need be. New topics get three partitions. */
export async function startKafka(): Promise<KafkaPeer> {
  await install();
  const folder = mkdtempSync(join(tmpdir(), 'pipeline-kafka-'));
  const ports = await freePorts(3);
  const brokers = `127.0.0.1:${ports[0]}`;
  const config = join(folder, 'server.properties');
  const caFile = join(folder, 'ca.pem');
  writeFileSync(config, settings(folder, ports));

  const java = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', `${jars}/*`];
  const keys = ['-keystore', join(folder, 'keys.p12'), '-storepass', 'keystore', '-alias', 'broker'];
  const scram = [256, 512].flatMap((bits) => [
    '--add-scram',
    `SCRAM-SHA-${bits}=[name=${kafkaUser.name},password=${kafkaUser.password}]`,
  ]);
  await Promise.all([
    run('java', [...java, 'kafka.tools.StorageTool', 'format', '-t', 'cGlwZWxpbmUtdGVzdHMhIQ', '-c', config, ...scram]),
    run('keytool', ['-genkeypair', ...keys, '-keyalg', 'EC', '-dname', 'CN=broker', '-ext', 'SAN=ip:127.0.0.1']).then(
      () => run('keytool', ['-exportcert', ...keys, '-rfc', '-file', caFile]),
    ),
  ]);

  let broker: ChildProcess;
  const killAtExit = (): void => void broker.kill('SIGKILL');
  const running = (): boolean => broker.exitCode === null && broker.signalCode === null;
  async function restart(): Promise<void> {
    broker = spawn('java', [...java, 'kafka.Kafka', config], { stdio: ['ignore', 'ignore', 'pipe'] });
    let errors = '';
    broker.stderr!.on('data', (chunk) => (errors += chunk));
    for (const deadline = Date.now() + 180_000; running() && Date.now() < deadline; await sleep(250)) {
      if ((await kcat(['-b', brokers, '-L', '-m', '1']).catch(() => '')).includes('broker 1 at')) return;
    }
    await crash();
    throw new Error(`Kafka did not start: ${errors}`);
  }
  async function crash(): Promise<void> {
    if (running() && broker.kill('SIGKILL')) await once(broker, 'exit');
  }
  process.once('exit', killAtExit);
  await restart();

  const admin = new Admin({ clientId: 'tests', bootstrapBrokers: [brokers], timeout: 60_000, retries: 20 });
  return {
    brokers,
    secureBrokers: `127.0.0.1:${ports[1]}`,
    caFile,
    admin,
    async produce(topic, lines, ...flags) {
      // Without sticky partitioning, even a few messages spread over the partitions.
      const spread = ['-X', 'sticky.partitioning.linger.ms=0', '-X', 'enable.idempotence=true'];
      const input = typeof lines === 'string' ? lines : `${lines.join('\n')}\n`;
      await kcat(['-b', brokers, '-P', '-t', topic, ...spread, ...flags], input);
    },
    async consume(topic) {
      const flags = ['-e', '-q', '-X', 'isolation.level=read_committed', '-X', 'check.crcs=true'];
      const text = await kcat(['-b', brokers, '-C', '-t', topic, ...flags, '-f', '%p\t%k\t%s\n']);
      const lines = text.split('\n').filter(Boolean);
      return lines.map((line) => {
        const [partition, key, value] = line.split('\t');
        return { partition: Number(partition), key: key!, value: value! };
      });
    },
    crash,
    restart,
    async stop() {
      await admin.close();
      await crash();
      process.off('exit', killAtExit);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
