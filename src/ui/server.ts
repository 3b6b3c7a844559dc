import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import type { Context } from '../engine/context.ts';
import { openTable } from '../lake/snapshot.ts';
import { loadEach } from '../pipelines/index.ts';
import { codeOf, exitCodes, messageOf, PipelineError } from '../runtime/errors.ts';
import { toJson } from '../runtime/json.ts';
import type { Language } from '../runtime/language.ts';
import { redact } from '../runtime/secrets.ts';
import { isDemoLake } from '../steps/demo-folder.ts';
import { commandFor } from '../terminal/hints.ts';
import { tables } from '../upkeep/tables.ts';
import type { Dashboard, Endpoint, Status } from '../web/dashboard.ts';
import { createReading, type Reader, stampOf } from '../web/reader.ts';
import { icon, styles } from '../web/styles.ts';
import { hostCheck } from './hosts.ts';
import shell from './page/index.html?raw';
import script from './page/main.ts?browser';

interface Content {
  type: string;
  body: string;
}

/** Every path that is not the API. A request only ever picks an entry, so it cannot name a file. */
function assetsFor(pagePaths: string[], page: Content): Map<string, Content> {
  return new Map<string, Content>([
    ...pagePaths.map((path) => [path, page] as const),
    ['/app.js', { type: 'text/javascript', body: script }],
    ['/app.css', { type: 'text/css', body: styles }],
    ['/icon.svg', { type: 'image/svg+xml', body: icon }],
  ]);
}

async function status(reader: Reader, dashboards: readonly Dashboard[]): Promise<Status> {
  const { store } = reader;
  // A damaged table should fail its own page only.
  const commits = await Promise.all(tables.map((table) => openTable(store, table).then(stampOf, () => 'unreadable')));
  const parts = await Promise.all(dashboards.flatMap((dashboard) => dashboard.status?.(reader) ?? []));
  const stamps = [...commits, ...parts.map(({ stamp }) => stamp)];
  return {
    stamp: createHash('sha256').update(stamps.join()).digest('hex').slice(0, 16),
    generated: isDemoLake(store) || parts.some(({ generated }) => generated),
    root_flag: /--root .*/s.exec(commandFor(reader, 'ui'))?.[0] ?? '',
    ...(Object.assign({}, ...parts.map(({ json }) => json)) as object),
  };
}

export interface ServerOptions {
  host: string;
  port: number;
  allowHost?: string[];
  /** The language that pages open in. Without it, they follow the browser. */
  lang?: Language;
}

export interface RunningServer {
  url: string;
  port: number;
  close(): Promise<void>;
}

interface Reply extends Content {
  status: number;
  location?: string;
}

const headers = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
  Allow: 'GET, HEAD',
};

const json = (status: number, value: unknown): Reply => ({ status, type: 'application/json', body: toJson(value) });
const refusal = (status: number, error: string): Reply => json(status, { error: redact(error) });

export async function startDashboard(context: Context, options: ServerOptions): Promise<RunningServer> {
  const dashboards = [...(await loadEach((pipeline) => pipeline.dashboard)).values()].map(({ dashboard }) => dashboard);
  const page = { type: 'text/html', body: shell.replace('data-lang=""', `data-lang="${options.lang ?? ''}"`) };
  const assets = assetsFor(
    dashboards.flatMap(({ paths }) => paths),
    page,
  );
  const api = new Map<string, Endpoint>([
    ['/api/status', (reader) => status(reader, dashboards)],
    ...dashboards.flatMap(({ endpoints }) =>
      Object.entries(endpoints).map(([name, endpoint]) => [`/api/${name}`, endpoint] as const),
    ),
  ]);
  // A remembered answer may hold sentences, so each language has its own.
  const reads = {
    en: createReading({ ...context, language: 'en' }),
    ko: createReading({ ...context, language: 'ko' }),
  };
  const isOurHost = hostCheck(options.host, options.allowHost ?? []);

  async function answer(request: IncomingMessage): Promise<Reply> {
    if (!isOurHost(request.headers.host))
      return refusal(403, 'This server does not answer to that host name. Start it with --allow-host NAME.');
    if (request.method !== 'GET' && request.method !== 'HEAD') return refusal(405, 'The dashboard is read-only.');

    const [, path = '', query] = /^([^?]*)(.*)$/s.exec(request.url ?? '')!;
    const asset = assets.get(path);
    if (asset) return { status: 200, ...asset };
    const endpoint = api.get(path);
    if (!endpoint) {
      const tidied = path.toLowerCase().replace(/\/+$/, '');
      if (assets.has(tidied)) return { ...page, status: 308, location: `${tidied}${query}` };
      return path.startsWith('/api/') ? refusal(404, 'There is no such page. Start at /.') : { ...page, status: 404 };
    }

    try {
      const filters = new URLSearchParams(query);
      const read = reads[filters.get('lang') === 'ko' ? 'ko' : 'en'];
      return json(200, await read((reader) => endpoint(reader, filters)));
    } catch (error) {
      const isBadRequest = error instanceof PipelineError && error.exitCode === exitCodes.usage;
      if (!isBadRequest && server.listening) context.log.warn(`${path}: ${messageOf(error)}`);
      return refusal(isBadRequest ? 400 : 500, messageOf(error));
    }
  }

  const server = createServer((request, response) => {
    void answer(request).then(({ status, type, body, location }) => {
      const content = { 'Content-Type': `${type}; charset=utf-8`, 'Content-Length': Buffer.byteLength(body) };
      response.writeHead(status, { ...headers, ...content, ...(location && { Location: location }) }).end(body);
    });
  });
  await once(server.listen(options.port, options.host), 'listening').catch((error: unknown) => {
    throw listenError(error, options);
  });

  const { port } = server.address() as AddressInfo;
  const host = ['0.0.0.0', '::'].includes(options.host) ? 'localhost' : options.host;
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${port}/`,
    port,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

function listenError(error: unknown, { host, port }: ServerOptions): PipelineError {
  const code = codeOf(error);
  if (code === 'EADDRINUSE')
    return new PipelineError(`Port ${port} on ${host} is already in use. Stop what uses it, or give another --port.`);
  if (code === 'EACCES') return new PipelineError(`You may not listen on port ${port}. Give a --port above 1023.`);
  return new PipelineError(`Cannot listen on ${host} (${code}). Give --host an address of this machine.`);
}
