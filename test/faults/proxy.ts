// A loopback proxy that stands between the CLI and the S3 server, counts requests, and breaks the chosen ones.
import { once } from 'node:events';
import { Agent, createServer, type IncomingHttpHeaders, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Request {
  method: string;
  /** /bucket/key?query */
  url: string;
  headers: IncomingHttpHeaders;
}

export type Verdict =
  | 'pass'
  /** The server never sees the request. */
  | { status: number; code: string }
  | 'drop-request'
  /** The server does the work, and the client never learns of it. */
  | 'error-reply'
  | 'drop-reply'
  | 'cut-reply'
  | 'hold-reply';

/** It may change the request's headers, and take its time. */
export type Rule = (request: Request, index: number) => Verdict | undefined | Promise<Verdict | undefined>;

export async function startProxy(upstream: string) {
  const agent = new Agent({ keepAlive: true });
  const requests: Request[] = [];
  let rule: Rule = () => 'pass';

  async function relay(seen: Request, body: Buffer, response: ServerResponse) {
    const verdict = (await rule(seen, requests.push(seen) - 1)) ?? 'pass';
    if (typeof verdict === 'object') return fail(response, verdict.status, verdict.code);
    if (verdict === 'drop-request') return response.destroy();

    const { method, headers, url } = seen;
    const [reply] = await once(request(upstream + url, { method, headers, agent }).end(body), 'response');
    const bytes = await buffer(reply);
    if (verdict === 'error-reply') return fail(response, 500, 'InternalError');
    if (verdict === 'pass') return response.writeHead(reply.statusCode, reply.headers).end(bytes);
    if (verdict === 'cut-reply' && bytes.length > 1) {
      response.writeHead(reply.statusCode, reply.headers);
      return response.write(bytes.subarray(0, bytes.length / 2), () => response.destroy());
    }
    if (verdict !== 'hold-reply') response.destroy();
  }

  const server = createServer((incoming, response) => {
    const { method = '', url = '', headers } = incoming;
    buffer(incoming)
      .then((body) => relay({ method, url, headers }, body, response))
      .catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    /** Sets the rule, and starts the count again. */
    use(next: Rule = () => 'pass') {
      rule = next;
      requests.length = 0;
    },
    stop() {
      server.close().closeAllConnections();
      agent.destroy();
    },
  };
}

export type Proxy = Awaited<ReturnType<typeof startProxy>>;

function fail(response: ServerResponse, status: number, code: string) {
  response.writeHead(status, { 'content-type': 'application/xml' }).end(`<Error><Code>${code}</Code></Error>`);
}
