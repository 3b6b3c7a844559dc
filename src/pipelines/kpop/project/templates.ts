// What `init` writes: the project file, .env, cron lines and a GitHub workflow.
import { isSea } from 'node:sea';
import { Document, stringify } from 'yaml';
import { offsetAt } from '../../../runtime/time-zone.ts';
import { dayMs, minuteMs } from '../../../runtime/time.ts';
import { fetchDefaults } from '../youtube/options.ts';
import packageJson from '../../../../package.json' with { type: 'json' };

export interface Project {
  artists: string[];
  /** A dictionary file. */
  dictionary?: string;
  root?: string;
  timezone: string;
  lang?: string;
}

export const policyText = `YouTube's policies allow its counts to be kept for 30 days, and no figures to be derived from them. A developer who
passes its audit and accepts the "Analytics & Reporting" amendment may make charts, and keep counts for 36 months and
titles for 30 days. Nothing is deleted until you choose a rule`;

export function projectText({ artists, dictionary, root, timezone, lang }: Project): string {
  const setting = (key: string, value: unknown, example: string): string =>
    value ? stringify({ [key]: value }).trimEnd() : `# ${key}: ${example}`;
  return `# Settings for \`pipeline\` in this folder. Each key is a flag's name: see \`pipeline run --help\`.
# Flags and environment variables outrank them. Secrets go in .env.

# The acts to watch. With none, it is K-POP as a whole. \`pipeline artists\` lists the known ones.
${setting('artist', artists.length > 0 && artists, '[NewJeans, aespa]')}
${setting('artists', dictionary, 'more-acts.csv')}

# Where the chart's days begin and end. Changing it later takes \`pipeline run --rebuild\`.
${stringify({ timezone })}
# The language of answers: en or ko.
${setting('lang', lang, 'ko')}

# The API units that a run may spend, of a key's 10,000 a day. \`pipeline status\` says what the list needs.
# quota: ${fetchDefaults.quota}

# The lake, if it is not this folder.
${setting('root', root, 's3://bucket/prefix')}

${policyText.replace(/^/gm, '# ')}: 30d, or audited.
# retain: 30d

# Each day's run compacts the tables, removes replaced files and compresses landing files that are a week old.
# tidy: false

# Settings for one command go under its name.
# chart:
#   top: 10
`;
}

export const envText = `# A YouTube Data API v3 key, from https://console.cloud.google.com/apis/credentials
YT_API_KEY=

# A Slack, Discord or Telegram webhook, if you want the chart and to hear of releases, surges and failed runs.
PIPELINE_WEBHOOK_URL=
`;

export const ignoreText = '.env\n/data/\n/artifacts/\n/site/\n/pipeline-demo/\n';

/**
 * Cron's fields for some minutes past midnight in `zone`, on a clock that keeps `clockZone`. Where the gap between
 * the two changes with the seasons, it is the time that is never before midnight, or the day would not be complete.
 */
function afterMidnight(minutes: number, zone: string, clockZone: string, now: number): string {
  const year = Array.from({ length: 53 }, (_, week) => now + week * 7 * dayMs);
  const gapMs = Math.max(...year.map((time) => offsetAt(clockZone, time) - offsetAt(zone, time)));
  const time = new Date(gapMs + minutes * minuteMs);
  return `${time.getUTCMinutes()} ${time.getUTCHours()} * * *`;
}

/** Cron has a short PATH, takes % for a line end, and mails whatever is printed: here, only warnings and errors. */
export function cronLines(zone: string, now: number): { daily: string; hourly: string } {
  const word = (text: string): string => (/^[\w./@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
  const program = (isSea() ? [process.execPath] : [process.execPath, process.argv[1]!]).map(word).join(' ');
  const line = (when: string, command: string): string =>
    `${when} cd ${word(process.cwd())} && ${program} ${command} --quiet > /dev/null`.replaceAll('%', '\\%');
  const machineZone = new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
  return { daily: line(afterMidnight(5, zone, machineZone, now), 'run'), hourly: line('0 * * * *', 'run --releases') };
}

export const workflowFile = '.github/workflows/pipeline.yml';
export const packageFile = `pipeline-${packageJson.version}.tgz`;

/** Runs the day and publishes the site. A lake that is not on S3 lives in the Actions cache. */
export function workflowText({ root, timezone }: Pick<Project, 'root' | 'timezone'>, now: number): string {
  const isOnS3 = root?.startsWith('s3://');
  const secrets = (...names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, `\${{ secrets.${name} }}`]));
  const aws = isOnS3
    ? { ...secrets('AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY'), AWS_REGION: '${{ vars.AWS_REGION }}' }
    : {};
  const lake = isOnS3 ? [] : ['data', 'artifacts'].map((folder) => (root ? `${root}/${folder}` : folder));
  const cache = { path: [...lake, 'site'].join('\n'), key: 'pipeline-${{ github.run_id }}-${{ github.run_attempt }}' };
  const steps = [
    { uses: 'actions/checkout@v7' },
    { uses: 'actions/setup-node@v7', with: { 'node-version': 24 } },
    { run: 'npm install -g ./pipeline-*.tgz' },
    { id: 'restore', uses: 'actions/cache/restore@v5', with: { ...cache, 'restore-keys': 'pipeline-' } },
    {
      name: 'Run the day (75 is a spent quota: what came is kept)',
      run: 'pipeline run || [ $? = 75 ]',
      env: { ...secrets('YT_API_KEY', 'PIPELINE_WEBHOOK_URL'), ...aws },
    },
    { run: 'pipeline site --out site', ...(isOnS3 && { env: { ...aws } }) },
    { if: "${{ always() && steps.restore.outcome == 'success' }}", uses: 'actions/cache/save@v5', with: cache },
    { uses: 'actions/upload-pages-artifact@v5', with: { path: 'site' } },
    { id: 'pages', uses: 'actions/deploy-pages@v5' },
    {
      name: 'Keep the schedule, which GitHub disables after 60 days without activity',
      if: '${{ always() }}',
      run: 'gh api --method PUT "repos/$GITHUB_REPOSITORY/actions/workflows/pipeline.yml/enable"',
      env: { GH_TOKEN: '${{ github.token }}' },
    },
  ];
  const workflow = new Document({
    name: 'pipeline',
    // Not on the hour, when GitHub is busiest and drops the most runs.
    on: { schedule: [{ cron: afterMidnight(7, timezone, 'UTC', now) }], workflow_dispatch: {} },
    concurrency: 'pipeline',
    permissions: { contents: 'read', actions: 'write', pages: 'write', 'id-token': 'write' },
    jobs: {
      day: {
        'runs-on': 'ubuntu-latest',
        environment: { name: 'github-pages', url: '${{ steps.pages.outputs.page_url }}' },
        steps,
      },
    },
  });
  workflow.commentBefore = ` Runs just after midnight in ${timezone}, and publishes the charts to GitHub Pages.`;
  return workflow.toString({ lineWidth: 0 });
}
