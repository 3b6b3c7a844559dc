import { filters, hrefTo } from '../../../web/browser/address.ts';
import { input } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { compact } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { FoundVideo, VideoAnswer } from '../api/video.ts';
import { pageMessages } from '../messages/pages.ts';
import { artistColumn, nameOf, noVideos, videoLink } from './panels/artist-cells.ts';
import { releasePanels } from './panels/release.ts';

const { video: t, columns: labels } = pageMessages[language];

type Shown = Pick<VideoAnswer, 'has_videos' | 'check' | 'release' | 'matches'>;

export const videoPage: Page<Shown> = {
  title: t.title,
  lead: t.lead,
  empty: ({ has_videos }) => !has_videos && noVideos(),
  controls: () => input(t.find, 'id', { class: 'long', placeholder: 'https://youtu.be/…', maxlength: 500 }),
  panels({ release, matches, check }) {
    if (release) return [releasePanels(release), bloomLink(release.video_id)];
    return matches.length > 0 ? matchesPanel(matches) : whyMissing(check);
  },
  preview({ release }) {
    if (!release) return undefined;
    const { title, video_id, artist, views, last_seen } = release;
    return { title: title ?? video_id, description: t.preview(nameOf(artist), compact(views), last_seen.slice(0, 10)) };
  },
};

function bloomLink(id: string): Child {
  const address = `/bloom?${new URLSearchParams({ id })}`;
  return hrefTo(address) && h('p.quiet', {}, link(address, t.toBloom));
}

function whyMissing(check: Shown['check']): Child {
  const typed = filters().get('id') ?? '';
  if (check === null) return quiet(t.prompt);
  if (check === 'not a video') return notice(/^https?:|youtu\.?be/i.test(typed) ? t.notAVideo : t.noMatch(typed));
  if (check.sightings > 0) return [notice(t.waits), bloomLink(check.video_id)];
  return check.is_youtube_id && typed !== check.video_id
    ? [notice(t.notCollected), bloomLink(check.video_id)]
    : [notice(t.noMatch(typed)), check.is_youtube_id && bloomLink(check.video_id)];
}

function matchesPanel(rows: FoundVideo[]): HTMLElement {
  const columns: Column<FoundVideo>[] = [
    { key: 'title', label: labels.title, kind: 'prose', show: videoLink },
    minor(artistColumn),
    { key: 'published', label: labels.published },
    numberColumn('views', labels.views, compact),
    { key: 'video_id', label: labels.id, csvOnly: true },
  ];
  return panel({ id: 'matches', title: t.matches }, table({ id: 'matches', columns, rows, shown: 20 }));
}
