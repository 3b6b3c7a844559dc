import { input } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { clock, finePercent, plural, whole } from '../../../web/browser/format.ts';
import { view } from '../../../web/browser/view.ts';
import { emptyPage, figures, heading, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { VideoAnswer, VideoCheck } from '../api/video.ts';
import { artistLink } from './panels/artist-cells.ts';
import { releasePanels } from './panels/release.ts';

export async function videoPage(): Promise<Child> {
  return [
    heading('Video', 'How a video is doing beside other releases, and whether it has been collected.'),
    await view<VideoAnswer>('video', {
      empty: ({ has_videos }) => !has_videos && emptyPage('No video is collected yet', 'run --from videos.csv', 'kpop'),
      controls: () =>
        input('Video id or YouTube link', 'id', { class: 'long', placeholder: 'https://youtu.be/…', maxlength: 500 }),
      panels: (answer) => [answer.release && releasePanels(answer.release), answerPanel(answer), filterPanel(answer)],
    }),
  ];
}

function answerPanel({ check, lookback_days }: VideoAnswer): HTMLElement {
  if (check === null)
    return quiet('Paste an id or a link above. The titles under Releases and on any artist’s page lead here too.');
  if (check === 'not a video') return notice('That link names no YouTube video. Give a video’s id, or a link to it.');
  const { video_id, maybe_seen, taken_recently, sightings, title, artist, last_taken_at } = check;
  const lookback = `the last ${plural(lookback_days, 'day')}`;
  const headline =
    sightings === 0 ? 'New video' : taken_recently ? 'Already collected' : `Collected before ${lookback}`;
  return panel(
    { id: 'answer', title: headline, note: [h('code', {}, video_id), ' ', title] },
    figures([
      ['Bloom filter', maybe_seen === null ? '–' : maybe_seen ? 'Maybe' : 'No', filterVerdict(check)],
      ['Exact answer', taken_recently ? 'Yes' : 'No', `${taken_recently ? 'taken' : 'not taken'} in ${lookback}`],
      ['Sightings', whole(sightings), last_taken_at !== null && `last taken ${clock(last_taken_at)} UTC`],
      ['Artist', artist === 'OTHER' ? 'none named' : artist ? artistLink(artist) : '–'],
    ]),
  );
}

function filterVerdict({ maybe_seen, taken_recently, sightings }: VideoCheck): string {
  if (maybe_seen === null) return 'there is no filter';
  if (maybe_seen === taken_recently) return 'the table agrees';
  if (!maybe_seen) return 'the filter is out of date';
  return sightings === 0 ? 'a false positive' : 'an old entry, not yet cleared';
}

function filterPanel({ filter }: VideoAnswer): HTMLElement {
  const title = { id: 'filter', title: 'The Bloom filter' };
  if (typeof filter === 'string') return panel(title, notice(`It is ${filter}. \`pipeline bronze\` makes it again.`));
  return panel(
    { ...title, note: 'Its “maybe” is sometimes wrong, so bronze always confirms it against the table.' },
    filter.is_stale && notice('It is older than the table. `pipeline bronze` brings it up to date.'),
    figures([
      ['Ids held', whole(filter.count), `from the last ${plural(filter.lookback_days, 'day')}`],
      ['Capacity', whole(filter.capacity), `${finePercent(filter.count / filter.capacity)} full`],
      [
        'False positives',
        finePercent(filter.error_rate),
        `when full; now ${filter.current_error_rate < 1e-6 ? 'under 0.0001%' : finePercent(filter.current_error_rate)}`,
      ],
      ['Size', `${whole(filter.size_bits / 8 / 1024)} KiB`, `${whole(filter.size_bits)} bits`],
      ['Hashes', whole(filter.hash_count), 'for each id'],
    ]),
  );
}
