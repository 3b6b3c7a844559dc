import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Admin } from '@platformatic/kafka';
import { aptInstall, exec, freePort, installOnce, waitFor } from './install.ts';

const version = '4.1.0';

export const kafkaUser = { name: 'reader', password: 'correct-horse-battery' };

export interface KafkaPeer {
  brokers: string;
  /** A TLS listener that wants `kafkaUser` by SASL PLAIN or SCRAM, with a certificate that `caFile` vouches for. */
  secureBrokers: string;
  caFile: string;
  /** For creating topics and deleting records. Messages go through kcat, which shares no code with our client. */
  admin: Admin;
  createTopic(name: string, partitions: number, configs?: Record<string, string>): Promise<void>;
  /** Sends one message a line. */
  produce(topic: string, lines: readonly string[] | string, ...kcatFlags: string[]): Promise<void>;
  /** Every message that a read-committed consumer sees. */
  consume(topic: string): Promise<{ partition: number; key: string; value: string }[]>;
  /** SIGKILL, as in a power cut. */
  crash(): Promise<void>;
  restart(): Promise<void>;
  stop(): Promise<void>;
}

async function install(): Promise<string> {
  const packages = { kcat: 'kcat', java: 'default-jre-headless', mvn: 'maven' };
  const missing = Object.entries(packages).filter(([command]) => spawnSync('which', [command]).status !== 0);
  if (missing.length > 0) await aptInstall(...missing.map(([, name]) => name));
  return installOnce(`kafka-${version}`, (folder) => {
    writeFileSync(
      join(folder, 'pom.xml'),
      `<project>
        <modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>peer</artifactId><version>1</version>
        <dependencies><dependency>
          <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${version}</version>
        </dependency></dependencies>
      </project>`,
    );
    return exec('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=jars'], { cwd: folder });
  });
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
  const running = exec('kcat', args);
  running.child.stdin!.on('error', () => {}).end(input);
  return (await running).stdout;
}

/** One Apache Kafka node on loopback, installed first if need be. New topics get three partitions. */
export async function startKafka(extraSettings: string[] = []): Promise<KafkaPeer> {
  const jars = join(await install(), 'jars');
  const folder = mkdtempSync(join(tmpdir(), 'pipeline-kafka-'));
  const ports = await Promise.all([freePort(), freePort(), freePort()]);
  const brokers = `127.0.0.1:${ports[0]}`;
  const config = join(folder, 'server.properties');
  const caFile = join(folder, 'ca.pem');
  writeFileSync(config, settings(folder, ports) + extraSettings.join('\n'));

  const java = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', `${jars}/*`];
  const keys = ['-keystore', join(folder, 'keys.p12'), '-storepass', 'keystore', '-alias', 'broker'];
  const scram = [256, 512].flatMap((bits) => [
    '--add-scram',
    `SCRAM-SHA-${bits}=[name=${kafkaUser.name},password=${kafkaUser.password}]`,
  ]);
  await Promise.all([
    exec('java', [
      ...java,
      'kafka.tools.StorageTool',
      'format',
      '-t',
      'cGlwZWxpbmUtdGVzdHMhIQ',
      '-c',
      config,
      ...scram,
    ]),
    exec('keytool', ['-genkeypair', ...keys, '-keyalg', 'EC', '-dname', 'CN=broker', '-ext', 'SAN=ip:127.0.0.1']).then(
      () => exec('keytool', ['-exportcert', ...keys, '-rfc', '-file', caFile]),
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
    async createTopic(name, partitions, configs = {}) {
      const settings = Object.entries(configs).map(([name, value]) => ({ name, value }));
      await admin.createTopics({ topics: [name], partitions, replicas: 1, configs: settings });
      // The controller answers before the broker knows the topic.
      const listed = `topic "${name}" with ${partitions} partitions`;
      await waitFor(listed, async () => (await kcat(['-b', brokers, '-L'])).includes(listed));
    },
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
