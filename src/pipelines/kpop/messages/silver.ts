import { formatNumber, plural } from '../../../runtime/language.ts';

const en = {
  noRows: 'bronze has no rows yet',
  upToDate: 'up to date',
  read: (rows: number, windows: number): string => `${plural(rows, 'row')} read, ${plural(windows, 'window')} in all`,
  late: (rows: number, areDropped: boolean): string =>
    `${plural(rows, 'late row')} ${areDropped ? 'dropped from' : 'reopened'} final windows`,
  frozenDays: (days: number): string => `counts frozen on ${plural(days, 'day')}`,
  rebuilt: (cause: string): string => `rebuilt: ${cause}`,
  frozen: (first: string, last: string): string =>
    `Counts were frozen ${first === last ? `on ${first}` : `from ${first} to ${last}`}: nearly all busy videos stood still at once. That time is not measured, nor is the interval in which it began. Check the source.`,
  countingChanged: (when: string): string =>
    `YouTube changed how it counts views ${when}, so growth across that date is not comparable.`,
  august2026: 'in late August 2026',
  november2026: 'around 2026-11-16',
  setAside: (sightings: number): string =>
    `Set aside ${sightings === 1 ? '1 sighting that its' : `${formatNumber(sightings)} sightings that their`} neighbours contradict (kept in bronze):`,
  sighting: (video: string, artist: string, day: string, counts: string, isHigh: boolean): string =>
    `${video} (${artist}) on ${day}, too ${isHigh ? 'high' : 'low'} at ${counts}`,
  view_count: (views: number): string => `${formatNumber(views)} views`,
  like_count: (likes: number): string => `${formatNumber(likes)} likes`,
  comment_count: (comments: number): string => `${formatNumber(comments)} comments`,
  more: (sightings: number): string => `and ${formatNumber(sightings)} more: see \`set_aside\` in silver_events`,
};

const ko: typeof en = {
  noRows: 'bronze에 아직 행이 없습니다',
  upToDate: '최신 상태',
  read: (rows, windows) => `${formatNumber(rows)}행 읽음, 윈도 총 ${formatNumber(windows)}개`,
  late: (rows, areDropped) => `늦게 온 ${formatNumber(rows)}행을 확정된 윈도${areDropped ? '에서 제외' : '에 반영'}`,
  frozenDays: (days) => `조회수가 멈춘 날 ${formatNumber(days)}일`,
  rebuilt: (cause) => `다시 계산: ${cause}`,
  frozen: (first, last) =>
    `${first === last ? `${first}에` : `${first}부터 ${last}까지`} 조회수가 멈춰 있었습니다. 조회수가 오르던 영상이 거의 모두 동시에 그대로여서, 그 기간과 멈추기 시작한 구간은 집계하지 않습니다. 데이터 출처를 확인하세요.`,
  countingChanged: (when) => `유튜브가 ${when} 조회수 집계 방식을 바꿔, 그 전후의 증감은 비교할 수 없습니다.`,
  august2026: '2026년 8월 말에',
  november2026: '2026-11-16 무렵',
  setAside: (sightings) =>
    `앞뒤 기록과 맞지 않는 기록 ${formatNumber(sightings)}건을 집계에서 뺐습니다 (bronze에는 보관):`,
  sighting: (video, artist, day, counts, isHigh) =>
    `${video} (${artist}) ${day}, ${counts}: 너무 ${isHigh ? '높음' : '낮음'}`,
  view_count: (views) => `조회수 ${formatNumber(views)}`,
  like_count: (likes) => `좋아요 ${formatNumber(likes)}`,
  comment_count: (comments) => `댓글 ${formatNumber(comments)}`,
  more: (sightings) => `외 ${formatNumber(sightings)}건: silver_events의 \`set_aside\` 참고`,
};

export const silverMessages = { en, ko };
