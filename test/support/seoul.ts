import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

export const seoulKey = 'test-key-4d6f';

export const apiRow = (station: number, bikes: number) => ({
  rackTotCnt: '10',
  stationName: `${station}. 망원역 앞`,
  parkingBikeTotCnt: String(bikes),
  shared: '27',
  stationLatitude: '37.55564880',
  stationLongitude: '126.91062927',
  stationId: `ST-${station}`,
});

/** The Seoul bike API on loopback. Each poll takes the next of `polls`: its rows, or a body to answer with. */
export async function startSeoulApi(polls: (object[] | string)[]) {
  const requests: string[] = [];
  let poll = -1;
  const server = createServer((request, response) => {
    const [, key, first, last] = /^\/([^/]+)\/json\/bikeList\/(\d+)\/(\d+)\/$/.exec(request.url!) ?? [];
    requests.push(`${first}-${last}`);
    if (key !== seoulKey) {
      return response.end(`<RESULT><CODE>INFO-100</CODE><MESSAGE><![CDATA[Bad key ${key}.\nAsk.]]></MESSAGE></RESULT>`);
    }
    if (first === '1') poll = Math.min(poll + 1, polls.length - 1);
    if (typeof polls[poll] === 'string') return response.end(polls[poll]);
    const row = polls[poll]!.slice(Number(first) - 1, Number(last));
    const list = { list_total_count: row.length, RESULT: { CODE: 'INFO-000' }, row };
    response.end(JSON.stringify(row.length > 0 ? { rentBikeStatus: list } : { CODE: 'INFO-200' }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const env = { SEOUL_API_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, SEOUL_API_KEY: seoulKey };
  return { env, requests, stop: () => void server.close().closeAllConnections() };
}
