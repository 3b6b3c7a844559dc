import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import net, { type AddressInfo } from 'node:net';
import { join } from 'node:path';

/** Starts a server on a free loopback port. `close` also ends its open connections. */
export async function listen(server: net.Server) {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** A forward proxy that reaches only 127.0.0.1. `seen` gets `GET http://…` or `CONNECT host:port` for each request. */
export async function startProxy({ login }: { login?: string } = {}) {
  const seen: string[] = [];
  const refusalOf = (request: http.IncomingMessage, host: string) => {
    seen.push(`${request.method} ${request.url}`);
    if (login && request.headers['proxy-authorization'] !== `Basic ${btoa(login)}`) return 407;
    return host === '127.0.0.1' ? undefined : 403;
  };
  const server = http.createServer((request, response) => {
    const refusal = refusalOf(request, URL.canParse(request.url!) ? new URL(request.url!).hostname : '');
    if (refusal) return void response.writeHead(refusal).end();
    const headers = { ...request.headers };
    delete headers['proxy-authorization'];
    const onward = http.request(request.url!, { method: request.method, headers, agent: false }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
    );
    request.pipe(onward.on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end())));
  });
  server.on('connect', (request, client: net.Socket) => {
    const [host = '', port] = request.url!.split(':');
    const refusal = refusalOf(request, host);
    if (refusal) return void client.end(`HTTP/1.1 ${refusal} Refused\r\n\r\n`);
    const onward = net.connect(Number(port), host, () => {
      client.write('HTTP/1.1 200 Connection established\r\n\r\n');
      client.pipe(onward).pipe(client);
    });
    onward.on('error', () => client.end('HTTP/1.1 502 Bad Gateway\r\n\r\n'));
    client.on('close', () => onward.destroy());
  });
  const { port, close } = await listen(server);
  return { url: `http://127.0.0.1:${port}`, seen, close };
}

/** A self-signed certificate for 127.0.0.1. Give `path` as NODE_EXTRA_CA_CERTS to trust it. */
export function loopbackCertificate(folder: string) {
  const [keyPath, path] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test';
  const files = ['-keyout', keyPath, '-out', path];
  execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1', ...files], {
    stdio: 'pipe',
  });
  return { key: readFileSync(keyPath), cert: readFileSync(path), path };
}
