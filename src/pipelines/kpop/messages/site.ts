// The words of what is published as files: the report and the site. Figures arrive formatted.
import { formatNumber, plural } from '../../../runtime/language.ts';

const en = {
  report: {
    title: (day: string): string => `K-POP overview as of ${day}`,
    written: (time: string): string => `Written by \`pipeline report\` at ${time} UTC.`,
    wrote: (out: string, size: string, artists: number, day: string, hasForecast: boolean): string =>
      `Wrote ${out} (${size}): ${plural(artists, 'artist')} as of ${day}, ${hasForecast ? 'with the' : 'without a'} forecast.`,
  },
  site: {
    name: 'K-POP chart',
    readAt: (time: string, zone: string): string => `Counts read from YouTube up to ${time} (${zone}).`,
    ownFigures: 'Gains and ranks are worked out from the public counts, and are not YouTube’s own.',
    acts: 'Acts',
    actsLead: 'Every act that is followed, with its views and its latest release.',
    archive: 'Archive',
    archiveLead: 'The chart of each day, and of each week from Monday to Sunday.',
    dailyActs: 'Daily acts',
    leader: 'Number one',
    otherCharts: 'Other charts',
    dailyVideos: 'Daily videos',
    weeklyActs: 'Weekly acts',
    weeklyVideos: 'Weekly videos',
    wrote: (out: string, day: string, pages: number, size: string): string =>
      `The site of ${day} is in ${out}: ${plural(pages, 'page')}, ${size}.`,
    changes: (written: number, unchanged: number, removed: number): string =>
      `${plural(written, 'file')} written, ${formatNumber(unchanged)} unchanged, ${formatNumber(removed)} removed.`,
    archiveFrom: (day: string): string =>
      `The archive begins on ${day}. For earlier days, give --archive-from DAY once.`,
    open: (file: string): string => `Open ${file}, or copy the folder to any web host.`,
    policy: [
      'Before you publish: YouTube’s Developer Policies (III.E.4) let you keep other channels’ statistics for 30 days, and derive no metrics, such as these charts, from them.',
      'Charts, and keeping statistics for 36 months, need YouTube’s audit and its “Analytics & Reporting” amendment. Titles must still be refreshed or deleted after 30 days.',
      'The site drops what `pipeline maintain --retain 30d` has expired. See https://developers.google.com/youtube/terms/derived-metrics-policy',
    ].join('\n'),
  },
};

const ko: typeof en = {
  report: {
    title: (day) => `K-POP 리포트 (${day} 기준)`,
    written: (time) => `${time} UTC에 \`pipeline report\`로 작성했습니다.`,
    wrote: (out, size, artists, day, hasForecast) =>
      `${out}에 저장했습니다(${size}). ${day} 기준 ${formatNumber(artists)}팀, 예측 ${hasForecast ? '포함' : '없음'}.`,
  },
  site: {
    name: 'K-POP 차트',
    readAt: (time, zone) => `${time} (${zone})까지 수집한 유튜브 조회수입니다.`,
    ownFigures: '증가량과 순위는 공개된 수치로 자체 집계한 것이며, 유튜브 공식 차트가 아닙니다.',
    acts: '아티스트',
    actsLead: '추적 중인 전체 아티스트의 조회수와 최신 공개작입니다.',
    archive: '지난 차트',
    archiveLead: '날짜별 일간 차트와, 월요일부터 일요일까지의 주간 차트입니다.',
    dailyActs: '일간 아티스트',
    leader: '1위',
    otherCharts: '다른 차트',
    dailyVideos: '일간 영상',
    weeklyActs: '주간 아티스트',
    weeklyVideos: '주간 영상',
    wrote: (out, day, pages, size) => `${day} 사이트를 ${out}에 만들었습니다. ${formatNumber(pages)}페이지, ${size}.`,
    changes: (written, unchanged, removed) =>
      `파일 ${formatNumber(written)}개 작성, ${formatNumber(unchanged)}개 유지, ${formatNumber(removed)}개 삭제.`,
    archiveFrom: (day) =>
      `지난 차트는 ${day}부터 있습니다. 더 이전 날짜가 필요하면 --archive-from 옵션을 한 번 지정하세요.`,
    open: (file) => `${file} 파일을 열거나, 폴더를 웹 호스팅에 그대로 올리세요.`,
    policy: [
      '공개하기 전에: 유튜브 개발자 정책(III.E.4)에 따르면 다른 채널의 통계는 30일까지만 보관할 수 있고, 이 차트와 같은 파생 지표는 만들 수 없습니다.',
      '차트를 만들고 통계를 36개월까지 보관하려면 유튜브의 심사를 통과하고 ‘Analytics & Reporting’ 추가 약관에 동의해야 합니다. 이때도 제목은 30일마다 갱신하거나 삭제해야 합니다.',
      '`pipeline maintain --retain 30d`로 만료된 내용은 사이트에서도 빠집니다. 자세한 내용: https://developers.google.com/youtube/terms/derived-metrics-policy',
    ].join('\n'),
  },
};

export const siteMessages = { en, ko };
