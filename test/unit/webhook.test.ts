import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { parseWebhook, post } from '../../src/alerts/webhook.ts';
import { listen } from '../support/proxy.ts';
import { webhook } from '../support/webhook.ts';

const token = 'a-token-of-at-least-16';

test("Discord's /slack address gets Slack's format at Discord's length", async () => {
  const hook = await webhook(`/api/webhooks/1/${token}/slack`);
  await post({}, parseWebhook(hook.url)!, ({ maxLength }) => 'x'.repeat(maxLength));
  expect(hook.posts.map(({ text, content }) => [text.length, content])).toEqual([[2000, undefined]]);
});

test.each([
  ['channel_is_archived', '400 (channel_is_archived).'],
  ['{"ok":false,"description":"Bad Request: chat not found"}', '400 (Bad Request: chat not found).'],
  ['{"content":["Must be 2000 or fewer in length."]}', '400 (content: Must be 2000 or fewer in length).'],
  ['{"message":"Needs a thread","code":220001}', '400 (Needs a thread). It is a forum channel: add ?thread_id='],
  ['<html>Bad gateway</html>', 'answered 400.'],
  [`no hook ${token}`, '400 (no hook ***).'],
])('a refusal keeps its reason: %s', async (reply, expected) => {
  const server = await listen(createServer((_, response) => response.writeHead(400).end(reply)));
  onTestFinished(server.close);
  const hook = parseWebhook(`http://127.0.0.1:${server.port}/${token}`)!;
  await expect(post({}, hook, () => 'hello')).rejects.toThrow(expected);
});
