import { input } from '../../../web/browser/controls.ts';
import { h } from '../../../web/browser/dom.ts';
import { clock, finePercent, whole } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { figures, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { BloomAnswer, VideoCheck } from '../api/video.ts';
import { pageMessages } from '../messages/pages.ts';
import { artistLink, noVideos, videoLink } from './panels/artist-cells.ts';

const { bloom: t, video, columns: labels } = pageMessages[language];

export const bloomPage: Page<BloomAnswer> = {
  title: t.title,
  lead: t.lead,
  empty: ({ has_videos }) => !has_videos && noVideos(),
  controls: () => input(t.find, 'id', { class: 'long', placeholder: 'https://youtu.be/…', maxlength: 500 }),
  panels: (answer) => [answerPanel(answer), filterPanel(answer)],
};

function answerPanel({ check, lookback_days: days }: BloomAnswer): HTMLElement {
  if (check === null) return quiet(t.prompt);
  if (check === 'not a video') return notice(video.notAVideo);
  const { video_id, maybe_seen, taken_recently, sightings, artist, last_taken_at } = check;
  if (sightings === 0 && !check.is_youtube_id) return notice(t.notAnId);
  const headline = sightings === 0 ? t.isNew : taken_recently ? t.isCollected : t.wasCollected(days);
  return panel(
    { id: 'answer', title: headline, note: [h('code', {}, video_id), ' ', check.title && videoLink(check)] },
    figures([
      [t.filter, maybe_seen === null ? '–' : maybe_seen ? t.maybe : t.no, filterVerdict(check)],
      [t.exact, taken_recently ? t.yes : t.no, t.taken(taken_recently, days)],
      [t.sightings, whole(sightings), last_taken_at !== null && t.lastTaken(clock(last_taken_at))],
      [labels.artist, artist === 'OTHER' ? t.noAct : artist ? artistLink(artist) : '–'],
    ]),
  );
}

function filterVerdict({ maybe_seen, taken_recently, sightings }: VideoCheck): string {
  if (maybe_seen === null) return t.verdicts.none;
  if (maybe_seen === taken_recently) return t.verdicts.agrees;
  if (!maybe_seen) return t.verdicts.stale;
  return sightings === 0 ? t.verdicts.falsePositive : t.verdicts.old;
}

function filterPanel({ filter }: BloomAnswer): HTMLElement {
  const title = { id: 'filter', title: t.panel };
  if (typeof filter === 'string') return panel(title, notice(t.faults[filter]));
  const rateNow = filter.current_error_rate < 1e-6 ? '<0.0001%' : finePercent(filter.current_error_rate);
  return panel(
    { ...title, note: t.note },
    filter.is_stale && notice(t.faults.stale),
    figures([
      [t.held, whole(filter.count), t.heldFrom(filter.lookback_days)],
      [t.capacity, whole(filter.capacity), t.full(finePercent(filter.count / filter.capacity))],
      [t.falsePositives, finePercent(filter.error_rate), t.whenFull(rateNow)],
      [t.size, `${whole(filter.size_bits / 8 / 1024)} KiB`, t.bits(whole(filter.size_bits))],
      [t.hashes, whole(filter.hash_count), t.forEachId],
    ]),
  );
}
