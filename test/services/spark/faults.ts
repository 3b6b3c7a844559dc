// What happens between the CLI and the cluster: TLS, tokens, broken connections, Ctrl-C, and a cluster that dies.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { ndjson, sandbox } from '../../support/cli.ts';
import { aptInstall, exec, waitFor } from '../peers/install.ts';
import type { SparkPeer } from '../peers/spark.ts';
import { openSpark } from './engine.ts';

const onSpark = ['--engine', 'spark', '--spark-url'];

/** Forwards to the cluster. `cut` breaks the connections that are open. */
async function startProxy(peer: SparkPeer, create: (forward: (socket: Socket) => void) => Server) {
  const sockets: Socket[] = [];
  const server = create((socket) => {
    const onward = connect(peer.port, '127.0.0.1');
    for (const end of [socket, onward]) sockets.push(end.on('error', () => {}));
    socket.pipe(onward).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.splice(0).forEach((socket) => socket.destroy());
  onTestFinished(() => void server.close(cut));
  return { url: peer.url.replace(`:${peer.port}`, `:${(server.address() as AddressInfo).port}`), cut };
}

/** A lake in which silver has work to do. */
async function lakeBeforeSilver() {
  const lake = sandbox();
  lake.write(
    'data/landing/events_1.json',
    ndjson([{ video_id: 'a', text: 'BTS', ts: Date.UTC(2026, 0, 1), view_count: 7 }]),
  );
  await lake.json(['bronze']);
  return lake;
}

/** Keeps both executors busy until the returned engine is closed, and starts silver, whose job then has to wait. */
async function startStuckSilver(peer: SparkPeer) {
  const lake = await lakeBeforeSilver();
  const [from, { spark: other }] = [peer.log().length, openSpark(peer.url)];
  const logged = (pattern: RegExp) => peer.log().slice(from).match(pattern)?.length ?? 0;
  other.query(`SELECT java_method('java.lang.Thread', 'sleep', 900000L + id) FROM range(0, 2, 1, 2)`).catch(() => {});
  await waitFor('both executors to be busy', () => logged(/Starting task/g) >= 2);
  const silver = lake.start(['silver', ...onSpark, peer.url]);
  await waitFor("silver's job", () => logged(/Got (map stage )?job/g) >= 2);
  const written = async () => (await lake.query('SELECT count(*) AS n FROM silver_events'))[0].n;
  return { lake, other, silver, logged, written };
}

export function faultTests(cluster: () => Promise<SparkPeer>) {
  test('TLS needs a trusted certificate and the cluster needs its token, which is never shown', async () => {
    const peer = await cluster();
    await aptInstall('openssl');
    const lake = await lakeBeforeSilver();
    const request =
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=spark -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
    await exec('openssl', request.split(' '), { cwd: lake.dir });
    const keys = {
      key: readFileSync(lake.path('key.pem')),
      cert: readFileSync(lake.path('cert.pem')),
      ALPNProtocols: ['h2'],
    };
    const url = `${(await startProxy(peer, (forward) => createTlsServer(keys, forward))).url};use_ssl=true`;
    const env = { NODE_EXTRA_CA_CERTS: lake.path('cert.pem') };

    const untrusted = await lake.run(['silver', ...onSpark, url]);
    expect([untrusted.code, untrusted.stderr]).toEqual([1, expect.stringContaining('NODE_EXTRA_CA_CERTS')]);
    const refused = await lake.run(
      ['silver', '--verbose', ...onSpark, url.replace(/token=[^;]*/, 'token=not-the-one')],
      { env },
    );
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('refused the token')]);
    expect(refused.stderr).not.toContain('not-the-one');
    await lake.json(['silver', ...onSpark, url], { env });
    expect(await lake.query('SELECT count(*) AS n, max(total_engagement) AS highest FROM silver')).toEqual([
      { n: 12, highest: 7 },
    ]);
  });

  test('a result arrives whole and once over a connection that keeps breaking', async () => {
    const peer = await cluster();
    const { url, cut } = await startProxy(peer, createServer);
    let [count, cuts] = [0, 0];
    for await (const batch of openSpark(url).spark.stream<[number]>(
      'SELECT id, repeat(md5(string(id)), 4) FROM range(0, 200000, 1, 4)',
    )) {
      expect([batch[0]![0], batch.at(-1)![0]]).toEqual([count, count + batch.length - 1]);
      count += batch.length;
      if (cuts++ % 4 === 0) cut();
    }
    expect([count, cuts > 4]).toEqual([200_000, true]);
  });

  test('Ctrl-C cancels the remote job and commits nothing', async () => {
    const peer = await cluster();
    const { lake, other, silver, logged, written } = await startStuckSilver(peer);
    silver.child.kill('SIGINT');
    expect(await silver.done).toMatchObject({ signal: 'SIGINT', stderr: '' });
    await waitFor('Spark to cancel the job', () => logged(/Job \d+ cancelled/g) > 0, 60_000);
    expect(await written()).toBe(0);

    // Tasks that are running end too, or no executor would be free for this.
    await other.close();
    await lake.json(['silver', ...onSpark, peer.url]);
    expect(await written()).toBe(1);
  });

  test('executors that die with intermediate rows give 75, and the next run has the whole result', async () => {
    const peer = await cluster();
    await aptInstall('procps');
    const lake = sandbox();
    // With every usual column, so that Spark reads the file itself and nothing is looked for by content.
    const review = { job_id: 'j', rating: 5, review_date: '2026-03-01', review_text: 'Good' };
    const reviews = ['a', 'b', 'a', 'c'].map((review_id) => ({ review_id, ...review }));
    const args = ['review', '--from', lake.write('in.ndjson', ndjson(reviews)), ...onSpark, peer.url];
    const { child, done } = lake.start([...args, '--verbose']);
    // From this step on, the executors hold the rows that the write needs.
    await new Promise((resolve) =>
      child.stderr!.on('data', (text) => /ms: WITH fingerprints/.test(text) && resolve(0)),
    );
    peer.killExecutors();
    expect(await done).toMatchObject({ code: 75, stderr: expect.stringContaining('The step committed nothing') });
    expect(await lake.json(args)).toMatchObject({ rows: 4, added: 3, duplicates: 1 });
  });

  test('a lost cluster commits nothing and exits 75, and DuckDB can take over', async () => {
    const peer = await cluster();
    const { lake, silver, written } = await startStuckSilver(peer);
    await peer.stop();
    expect(await silver.done).toMatchObject({
      code: 75,
      stderr: expect.stringMatching(/^error: Lost Spark at 127.0.0.1:\d+ .*\n$/),
    });
    expect(await written()).toBe(0);
    expect(await lake.run(['silver', ...onSpark, peer.url])).toMatchObject({
      code: 75,
      stderr: expect.stringContaining('Cannot reach Spark'),
    });
    await lake.json(['silver']);
    expect(await written()).toBe(1);
  });
}
