import type { Outcome } from '../../../terminal/command.ts';
import { formatTable, paint, plural, printable } from '../../../terminal/format.ts';
import type { Explanation, ListedAct } from '../artists/explain.ts';

export function listOutcome(artists: ListedAct[]): Outcome {
  const rows = artists.map(({ artist, channels, names, everyday_names, shared_names }) => [
    artist,
    channels.length || null,
    [...names, ...everyday_names, ...shared_names].join(', '),
  ]);
  return {
    json: { artists },
    text: `${formatTable(['Artist', 'Channels', 'Names'], rows)}\n(${plural(artists.length, 'act')})`,
  };
}

export function matchOutcome({ chosen, ...json }: Explanation, hasChannel: boolean): Outcome {
  const others = json.candidates.filter((candidate) => candidate !== chosen);
  const rows = others.map(({ name, artist, role, reason }) => [name, artist, role, reason]);
  const lines = [paint('bold', json.artist), printable(json.reason), `Kind: ${json.kind}`];
  if (hasChannel) lines.push(`Upload: ${json.is_official ? 'official' : 'not known to be official'}`);
  if (rows.length > 0) lines.push('', formatTable(['Also seen', 'Act', 'As', 'Because'], rows));
  return { json, text: lines.join('\n') };
}
