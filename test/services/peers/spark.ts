import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { aptInstall, exec, freePort, installOnce, waitFor } from './install.ts';
import { pythonPeer } from './python.ts';

// These go with the PySpark of requirements/spark.txt, and with the Hadoop inside it.
const delta = 'io.delta:delta-spark_4.2_2.13:4.4.1';
const s3a = 'org.apache.hadoop:hadoop-aws:3.5.0';

const executors = 2;
const besideThis = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** Small jobs spend their time in loading classes and in code that runs once, so the optimising compiler only costs. */
export const smallJobJava = [
  '-XX:+UseSerialGC -Xms768m -XX:MetaspaceSize=512m',
  '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m',
  '-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote',
].join(' ');

/** For jobs of a few thousand rows, which take longer to plan and compile than to run. None changes a result. */
export const smallJobSettings = {
  'spark.sql.codegen.wholeStage': false,
  'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
  'spark.sql.codegen.cache.maxEntries': 10_000,
  'spark.sql.constraintPropagation.enabled': false,
  'spark.sql.lightweightPlanChangeValidation': false,
  // Spark describes each plan for its UI after every stage, even with no UI.
  'spark.sql.ui.explainMode': 'simple',
  'spark.sql.maxPlanStringLength': 100,
  'spark.sql.ui.retainedExecutions': 10,
  'spark.shuffle.checksum.enabled': false,
  'spark.broadcast.checksum': false,
};

/** Spark Connect as it is deployed. */
const stockServer = ['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', 'spark-internal'];

/**
 * The stock server gives each session a class loader of its own, so each CLI run would compile the same generated code
 * again. As a plugin, the same service can do without, and we upload no classes that would need keeping apart.
 */
const pluginServer = [
  ...['-c', 'spark.plugins=org.apache.spark.sql.connect.SparkConnectPlugin'],
  ...['-c', 'spark.sql.artifact.isolation.enabled=false'],
  besideThis('spark-server.py'),
];

export interface SparkInstall {
  /** The `bin` folder of a Python that has PySpark. */
  bin: string;
  /** The environment for a PySpark script. It keeps Spark on loopback, and names Delta's jars in DELTA_CLASSPATH. */
  env: Record<string, string>;
}

export interface SparkOptions {
  /** An S3 server for s3a:// paths. */
  s3?: { endpoint: string; accessKey: string; secretKey: string };
  token?: string;
  /** For a benchmark: the stock server with these JVM options, and none of the tuning for small jobs. */
  javaOptions?: string;
  /** The maximum heap of each process. */
  memoryMb?: number;
  /** More of Spark's settings. */
  settings?: Record<string, string>;
}

export interface SparkPeer {
  port: number;
  /** For --spark-url. */
  url: string;
  /** What the driver has logged so far. */
  log(): string;
  isRunning(): boolean;
  /** SIGKILL for the executors alone. Spark starts new ones. */
  killExecutors(): void;
  /** SIGKILL for the driver and its executors. */
  stop(): Promise<void>;
}

export async function installSpark(): Promise<SparkInstall> {
  if (spawnSync('mvn', ['--version']).status !== 0) await aptInstall('default-jre-headless', 'maven');
  const [bin, deltaJars] = await Promise.all([pythonPeer('spark'), jarsOf(delta)]);
  const [python] = readdirSync(join(bin, '../lib'));
  const env = {
    SPARK_HOME: join(bin, '../lib', python!, 'site-packages/pyspark'),
    SPARK_SCALA_VERSION: '2.13',
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_HOSTNAME: '127.0.0.1',
    PYSPARK_PYTHON: join(bin, 'python'),
    DELTA_CLASSPATH: deltaJars,
    AWS_EC2_METADATA_DISABLED: 'true',
    LC_ALL: 'C.UTF-8',
  };
  return { bin, env };
}

/** A class path with a Maven artifact and what it needs. */
async function jarsOf(coordinates: string) {
  const [group, artifact, version] = coordinates.split(':');
  const folder = await installOnce(`jars-${artifact}-${version}`, async (cwd) => {
    const dependency = `<groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>`;
    writeFileSync(
      join(cwd, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>peer</artifactId>
      <version>1</version><dependencies><dependency>${dependency}</dependency></dependencies></project>`,
    );
    // Spark brings the rest, in versions of its own.
    const wanted = [
      '-DincludeGroupIds=io.delta,io.unitycatalog,org.apache.hadoop,software.amazon',
      '-DexcludeArtifactIds=hadoop-client-api,hadoop-client-runtime',
    ];
    await exec('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=.', ...wanted], { cwd });
  });
  return join(folder, '*');
}

/** A Spark Connect server with two executor processes, in a zone that must not matter, and without Delta's jars. */
export async function startSpark(options: SparkOptions = {}): Promise<SparkPeer> {
  const { s3, token, memoryMb = 1024, javaOptions } = options;
  const isTuned = javaOptions === undefined;
  const [{ env }, port, classPath] = await Promise.all([installSpark(), freePort(), s3 && jarsOf(s3a)]);
  const folder = mkdtempSync(join(tmpdir(), 'pipeline-spark-'));
  const tunedJava = `${smallJobJava} -Dlog4j2.configurationFile=${besideThis('spark-log.properties')}`;
  const java = `${javaOptions ?? tunedJava} -Djava.io.tmpdir=${folder}`;
  const settings = {
    'spark.master': `local-cluster[${executors},1,${memoryMb}]`,
    'spark.connect.grpc.binding.address': '127.0.0.1',
    'spark.connect.grpc.binding.port': port,
    'spark.ui.enabled': false,
    'spark.master.rest.enabled': false,
    'spark.sql.shuffle.partitions': 2,
    'spark.sql.session.timeZone': 'Asia/Seoul',
    'spark.locality.wait': 0,
    ...(isTuned && smallJobSettings),
    ...forEachProcess({ memory: `${memoryMb}m`, extraJavaOptions: java, extraClassPath: classPath }),
    ...(s3 && s3Settings(s3)),
    ...options.settings,
  };
  const args = Object.entries(settings).flatMap(([key, value]) =>
    value === undefined ? [] : ['-c', `${key}=${value}`],
  );
  const logFile = join(folder, 'driver.log');
  const output = openSync(logFile, 'w');
  const server = spawn(
    join(env.SPARK_HOME!, 'bin/spark-submit'),
    [...args, ...(isTuned ? pluginServer : stockServer)],
    {
      cwd: folder,
      env: { PATH: process.env.PATH, ...env, SPARK_LOCAL_DIRS: folder, SPARK_CONNECT_AUTHENTICATE_TOKEN: token },
      stdio: ['ignore', output, output],
      detached: true,
    },
  );
  const exited = once(server, 'exit');
  const isRunning = () => server.exitCode === null && server.signalCode === null;
  const kill = () => void (isRunning() && process.kill(-server.pid!, 'SIGKILL'));
  process.once('exit', kill);

  const log = () => readFileSync(logFile, 'utf8');
  const isReady = () =>
    log().includes('Spark Connect server started') && log().split('Registered executor').length > executors;
  await waitFor('Spark to start', () => !isRunning() || isReady());
  if (!isRunning()) throw new Error(`Spark did not start:\n${log().slice(-4000)}`);
  const application = /app-\d+-\d+/.exec(log())![0];
  return {
    port,
    url: `sc://127.0.0.1:${port}${token ? `/;token=${token}` : ''}`,
    log,
    isRunning,
    killExecutors() {
      const { status } = spawnSync('pkill', ['-KILL', '-P', String(server.pid), '-f', 'CoarseGrainedExecutorBackend']);
      if (status !== 0) throw new Error('Spark has no executor to kill');
    },
    async stop() {
      kill();
      await exited;
      process.off('exit', kill);
      // The executors keep their logs inside Spark's own folder.
      const work = join(env.SPARK_HOME!, 'work', application);
      for (const path of [folder, work]) rmSync(path, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

function forEachProcess(settings: Record<string, string | undefined>) {
  const entries = Object.entries(settings);
  return Object.fromEntries(
    ['driver', 'executor'].flatMap((role) => entries.map(([key, value]) => [`spark.${role}.${key}`, value])),
  );
}

function s3Settings({ endpoint, accessKey, secretKey }: NonNullable<SparkOptions['s3']>) {
  return {
    'spark.hadoop.fs.s3a.endpoint': endpoint,
    'spark.hadoop.fs.s3a.endpoint.region': 'us-east-1',
    'spark.hadoop.fs.s3a.path.style.access': true,
    'spark.hadoop.fs.s3a.multipart.size': '8M',
    'spark.hadoop.fs.s3a.access.key': accessKey,
    'spark.hadoop.fs.s3a.secret.key': secretKey,
    'spark.hadoop.fs.s3a.aws.credentials.provider': 'org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider',
  };
}
