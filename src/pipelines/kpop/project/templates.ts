// What `init` writes.
import { fetchDefaults } from '../youtube/options.ts';

/** In quotes where YAML would take the text for something else. */
const scalar = (text: string): string => (/^[\p{L}\p{N}][\p{L}\p{N} ._/-]*$/u.test(text) ? text : JSON.stringify(text));

export interface Project {
  artists: string[];
  /** A dictionary file. */
  dictionary?: string;
  root?: string;
}

export function projectText({ artists, dictionary, root }: Project): string {
  const list = artists.map((name) => `  - ${scalar(name)}\n`).join('');
  return `# Settings for \`pipeline\` in this folder. Each key is a flag's name: see \`pipeline run --help\`.
# Flags and environment variables outrank them. Secrets go in .env.

# The acts to watch. With none, it is K-POP as a whole. \`pipeline artists\` lists the known ones.
${list ? `artist:\n${list}` : '# artist: [NewJeans, aespa]\n'}${dictionary ? `artists: ${scalar(dictionary)}\n` : ''}
# The API units that a run may spend, of a key's 10,000 a day. \`pipeline status\` says what the list needs.
# quota: ${fetchDefaults.quota}

# The lake, if it is not this folder.
${root ? `root: ${scalar(root)}` : '# root: s3://bucket/prefix'}

# Settings for one command go under its name.
# predict:
#   top: 10
`;
}

export const envText = `# A YouTube Data API v3 key, from https://console.cloud.google.com/apis/credentials
YT_API_KEY=

# A Slack or Discord webhook, if you want to hear of releases, milestones and failed runs.
PIPELINE_WEBHOOK_URL=
`;

export const ignoreText = '.env\n/data/\n/artifacts/\n/pipeline-demo/\n';
