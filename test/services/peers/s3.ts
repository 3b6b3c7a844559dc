// fauxqs, an S3 server that honours If-None-Match. It needs a newer Node than the product does, so it gets its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exec, installOnce } from './install.ts';

const packages = ['fauxqs@2.8.0', 'node@24.21.0'];

// Its own launcher listens on every interface. Closing stdin ends it, also when the tests are killed.
const server = `
  import { buildApp } from 'fauxqs';
  console.log(await buildApp({ logger: false }).listen({ port: 0, host: '127.0.0.1' }));
  process.stdin.resume().on('end', () => process.exit());
`;

/** Starts a server with one empty bucket, `lake`. `env` points the CLI at it, with a cache of its own. */
export async function startS3() {
  const folder = await installOnce(packages.join('-').replaceAll('@', '-'), async (cwd) => {
    writeFileSync(join(cwd, 'package.json'), '{}');
    await exec('npm', ['install', '--no-audit', '--no-fund', ...packages], { cwd });
  });
  const child = spawn(join(folder, 'node_modules/node/bin/node'), ['--input-type=module', '-e', server], {
    cwd: folder,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const endpoint = await new Promise<string>((resolve, reject) => {
    child.stdout.once('data', (line) => resolve(String(line).trim()));
    child.on('error', reject).on('exit', (code) => reject(new Error(`the S3 server ended with ${code}`)));
  });
  const cache = mkdtempSync(join(tmpdir(), 'pipeline-s3-cache-'));

  /** The server checks no signatures, so tests reach it with plain HTTP and none of the product's code. */
  async function request(method: string, path: string, body?: string | Uint8Array) {
    const headers = body === undefined ? undefined : { 'content-type': 'application/octet-stream' };
    const reply = await fetch(`${endpoint}/${path}`, { method, body, headers });
    const bytes = Buffer.from(await reply.arrayBuffer());
    if (!reply.ok) throw new Error(`${method} ${path}: ${reply.status} ${bytes}`);
    return bytes;
  }
  const encode = (path: string) => path.split('/').map(encodeURIComponent).join('/');

  await request('PUT', 'lake');
  return {
    endpoint,
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_ACCESS_KEY_ID: 'test-key',
      AWS_SECRET_ACCESS_KEY: 'test-secret-key',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
      PIPELINE_CACHE_DIR: cache,
    },
    request,
    /** `path` is bucket/key. */
    put: (path: string, body: string | Uint8Array) => request('PUT', encode(path), body),
    get: (path: string) => request('GET', encode(path)),
    delete: (path: string) => request('DELETE', encode(path)),
    /** Every bucket/key that starts with `path`. */
    async list(path: string) {
      const [bucket, ...prefix] = path.split('/');
      const found: string[] = [];
      for (let after = '', more = true; more;) {
        const query = new URLSearchParams({ 'list-type': '2', prefix: prefix.join('/'), 'start-after': after });
        const page = String(await request('GET', `${bucket}?${query}`));
        for (const [, key] of page.matchAll(/<Key>(.*?)<\/Key>/g)) found.push(`${bucket}/${(after = key!)}`);
        more = page.includes('<IsTruncated>true');
      }
      return found;
    },
    async stop() {
      child.stdin.end();
      if (child.exitCode === null) await once(child, 'exit');
      rmSync(cache, { recursive: true, force: true });
    },
  };
}

export type S3Peer = Awaited<ReturnType<typeof startS3>>;
