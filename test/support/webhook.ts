import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback webhook for one test. `statuses` are its next answers; after them it accepts. */
export async function webhook(path: string) {
  const hook = { url: '', statuses: [] as number[], posts: [] as any[] };
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()).toString());
    const status = hook.statuses.shift() ?? 200;
    if (status === 200) hook.posts.push({ ...body, path: request.url });
    response.writeHead(status, status === 429 ? { 'retry-after': '0.05' } : {}).end(`answer to ${request.url}`);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  hook.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
  return hook;
}
