import { formatNumber, plural } from '../../../runtime/language.ts';

const en = {
  noRows: 'silver has no rows yet. Start with `pipeline run --from PATH` or `pipeline demo`.',
  rows: (rows: number, day: string): string => `${plural(rows, 'row')} as of ${day}`,
  inTier: (acts: number, tier: string): string => `${acts} in Tier ${tier}`,
  noTiers: 'too few acts for tiers',
  title: (shown: number, acts: number, days: number | null, lastDay: string): string =>
    `Top ${shown} of ${plural(acts, 'artist')} by engagement, ${
      days ? `the ${plural(days, 'day')} to` : 'all time up to'
    } ${lastDay}`,
  noActs: 'No video names a known act. `pipeline artists "TITLE"` explains a match.',
  artist: 'Artist',
  engagement: 'Engagement',
  videos: 'Videos',
  tier: 'Tier',
  week: '7 days',
  trend: 'Trend',
  catalogue: 'Catalogue',
  momentum: 'Momentum',
  RISING: '▲ RISING',
  STEADY: '– STEADY',
  FALLING: '▼ FALLING',
  fromZero: 'new',
  fromZeroLegend: 'new: no gain was measured the week before, as with a debut.',
  newVideosLegend: '*: mostly from videos of the last two weeks, not the back catalogue.',
  neverMeasured: 'not measured yet',
  notMeasuredSince: (day: string): string => `not measured since ${day}`,
  onlyNewVideos: 'only new videos measured',
  tooFewVideos: 'too few videos measured',
  notLongEnough: 'not measured long enough',
  tooFewActs: (needed: number, acts: number): string =>
    `Too few acts for tiers: a tier is a rank among acts, which takes at least ${needed}, and there ${acts === 1 ? 'is 1' : `are ${acts}`}.`,
  chartLake: (percent: number): string =>
    `This lake holds mostly chart sightings: ${percent}% of its videos were seen for a while and then no more, so few trends can be measured. Add --refresh to \`pipeline run\` to keep following them.`,
  risingStars: 'Rising stars',
  starRule: 'Tier 3 or 4, 7 days over 50%, momentum over 20, catalogue rising',
  none: 'none',
  uploaders: (acts: string): string => `Up on new videos alone: ${acts}`,
  uploader: (name: string, growth: string, catalogue: string): string => `${name} ${growth} (catalogue ${catalogue})`,
  newcomers: (acts: string): string => `Also rising, with too little history for a momentum: ${acts}`,
};

const ko: typeof en = {
  noRows: 'silver에 아직 행이 없습니다. `pipeline run --from PATH`나 `pipeline demo`로 시작하세요.',
  rows: (rows, day) => `${day} 기준 ${formatNumber(rows)}행`,
  inTier: (acts, tier) => `티어 ${tier} ${acts}팀`,
  noTiers: '티어를 나누기엔 아티스트가 적음',
  title: (shown, acts, days, lastDay) =>
    `반응 점수 상위 ${shown}팀 (전체 ${formatNumber(acts)}팀), ${lastDay}까지 ${days ? `${formatNumber(days)}일간` : '누적'}`,
  noActs: '아는 아티스트의 영상이 없습니다. `pipeline artists "제목"`으로 판별 이유를 볼 수 있습니다.',
  artist: '아티스트',
  engagement: '반응 점수',
  videos: '영상',
  tier: '티어',
  week: '7일',
  trend: '추세',
  catalogue: '기존 영상',
  momentum: '모멘텀',
  RISING: '▲ 상승',
  STEADY: '– 유지',
  FALLING: '▼ 하락',
  fromZero: '신규',
  fromZeroLegend: '신규: 데뷔처럼, 그 전 주에는 집계된 증가가 없습니다.',
  newVideosLegend: '*: 기존 영상이 아니라 주로 최근 2주 안에 나온 영상 때문입니다.',
  neverMeasured: '아직 집계 전',
  notMeasuredSince: (day) => `${day} 이후 집계 없음`,
  onlyNewVideos: '새 영상만 집계됨',
  tooFewVideos: '집계된 영상 부족',
  notLongEnough: '집계 기간 부족',
  tooFewActs: (needed, acts) => `티어는 아티스트 간 순위여서 ${needed}팀 이상이 필요한데, 지금은 ${acts}팀입니다.`,
  chartLake: (percent) =>
    `대부분 인기 차트에서 수집한 기록입니다. 영상의 ${percent}%가 잠시 보이다 끊겨 추세를 거의 알 수 없습니다. 계속 추적하려면 \`pipeline run\`에 --refresh를 붙이세요.`,
  risingStars: '라이징 스타',
  starRule: '티어 3·4, 7일 증가율 50% 초과, 모멘텀 20 초과, 기존 영상도 상승',
  none: '없음',
  uploaders: (acts) => `새 영상으로만 상승: ${acts}`,
  uploader: (name, growth, catalogue) => `${name} ${growth} (기존 영상 ${catalogue})`,
  newcomers: (acts) => `상승 중이지만 모멘텀을 내기엔 기록이 짧음: ${acts}`,
};

export const rankingMessages = { en, ko };
