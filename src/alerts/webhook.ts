// Slack's incoming webhooks and Discord's webhooks: how each wants a message, and how it is sent.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Env } from '../runtime/env.ts';
import { codeOf, PipelineError } from '../runtime/errors.ts';
import { type FetchReply, fetchText } from '../runtime/fetch.ts';
import { redact, secret } from '../runtime/secrets.ts';
import { secondMs } from '../runtime/time.ts';
import type { Style } from './digest.ts';

export interface Webhook {
  url: URL;
  /** An unknown service, such as Telegram or a relay, gets the fields of both. */
  service: 'slack' | 'discord' | 'discord as slack' | 'unknown';
}

const timeLimitMs = 10 * secondMs;
/** A longer wait is left to the next run. */
const maxRetryAfterMs = 5 * secondMs;
const maxReasonLength = 200;
const discordSuppressEmbeds = 1 << 2;
/** Shorter parts of a path are words such as `webhooks`, which must stay readable in other messages. */
const minTokenLength = 16;

/** A zero-width space keeps `@everyone` from being a mention, and an address from being a link. */
const disarm = (text: string): string => text.replace(/@|:(?=\/\/)/g, '$&\u200b');

const slackStyle: Style = {
  maxLength: 4000,
  escape: (text) => disarm(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  link: (url) => url,
};

const discordStyle: Style = {
  maxLength: 2000,
  escape: (text) => disarm(text).replace(/[\\*_~`|<>[\]#]/g, '\\$&'),
  link: (url) => `<${url}>`,
};

/** Also registers the address as a secret. Undefined when it is no http or https URL. */
export function parseWebhook(address: string): Webhook | undefined {
  const trimmed = secret(address.trim());
  const url = URL.canParse(trimmed) ? new URL(trimmed) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) return undefined;
  secret(url.href);
  for (const part of [...url.pathname.split('/'), ...url.searchParams.values()]) {
    if (part.length >= minTokenLength) secret(part);
  }
  return { url, service: serviceOf(url) };
}

function serviceOf({ hostname, pathname }: URL): Webhook['service'] {
  // Discord takes Slack's format at the webhook's address with /slack added.
  if (/\/api\/(v\d+\/)?webhooks\//.test(pathname)) return /\/slack\/?$/.test(pathname) ? 'discord as slack' : 'discord';
  return hostname === 'hooks.slack.com' || pathname.startsWith('/services/') ? 'slack' : 'unknown';
}

/** Posts one message, or throws an error that has no part of the address. */
export async function post(env: Env, { url, service }: Webhook, write: (style: Style) => string): Promise<void> {
  const body = JSON.stringify({
    ...(service !== 'discord' && {
      text: write(service === 'discord as slack' ? { ...slackStyle, maxLength: discordStyle.maxLength } : slackStyle),
      mrkdwn: false,
      unfurl_links: false,
      unfurl_media: false,
    }),
    ...(!service.endsWith('slack') && {
      content: write(discordStyle),
      allowed_mentions: { parse: [] },
      flags: discordSuppressEmbeds,
    }),
  });
  const target = new URL(url);
  // Without it, Discord reports success for a message that it then fails to save.
  if (service === 'discord') target.searchParams.set('wait', 'true');

  let reply = await send(env, target, body);
  const waitMs = reply.status === 429 ? retryAfterMs(reply) : Infinity;
  if (waitMs <= maxRetryAfterMs) {
    await sleep(waitMs);
    reply = await send(env, target, body);
  }
  if (reply.ok) return;
  const reason = reasonIn(reply.text);
  throw new PipelineError(`The webhook answered ${reply.status}${reason && ` (${reason})`}.${adviceFor(reply)}`);
}

/** Slack answers with a word, Discord with `message` or a list for each field, and Telegram with `description`. */
function reasonIn(text: string): string {
  let reason = text.trimStart().startsWith('<') ? '' : text;
  try {
    const { message, description, error, ...fields } = JSON.parse(text) as Record<string, unknown>;
    const said = message ?? description ?? error ?? Object.entries(fields).map(([name, value]) => `${name}: ${value}`);
    reason = [said].flat().join('; ');
  } catch {
    // Not JSON, so the text is the reason.
  }
  // Secrets go before the text is cut, or the start of one could stay.
  return redact(reason)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/\.$/, '')
    .slice(0, maxReasonLength);
}

function adviceFor({ status, text }: FetchReply): string {
  if (/"code"\s*:\s*220001\b/.test(text))
    return " It is a forum channel: add ?thread_id= and a post's id to PIPELINE_WEBHOOK_URL.";
  return [401, 403, 404, 410].includes(status) ? ' Check PIPELINE_WEBHOOK_URL.' : '';
}

async function send(env: Env, url: URL, body: string): Promise<FetchReply> {
  const signal = AbortSignal.timeout(timeLimitMs);
  const headers = { 'content-type': 'application/json' };
  return fetchText(env, url, { method: 'POST', headers, body, signal }).catch((error: unknown) => {
    const reason = signal.aborted ? `no answer in ${timeLimitMs / secondMs} s` : (codeOf(error) ?? 'no connection');
    throw new PipelineError(`The webhook could not be reached (${reason}).`);
  });
}

/** Both give seconds in the header, and Discord in the body too. NaN when there is neither. */
function retryAfterMs({ headers, text }: FetchReply): number {
  return Number(headers['retry-after'] ?? /"retry_after"\s*:\s*([\d.]+)/.exec(text)?.[1]) * secondMs;
}
