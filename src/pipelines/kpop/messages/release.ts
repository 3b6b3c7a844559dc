import { compactNumber, plural } from '../../../runtime/language.ts';
import type { Kind } from '../artists/kind.ts';

const kindsEn: Record<Kind, string> = {
  mv: 'MVs',
  teaser: 'Teasers',
  performance: 'Performances',
  dance_practice: 'Dance practices',
  fancam: 'Fancams',
  audio: 'Audio tracks',
  cover: 'Covers',
  reaction: 'Reactions',
  short: 'Shorts',
  other: 'Other videos',
};

const kindsKo: Record<Kind, string> = {
  mv: '뮤직비디오',
  teaser: '티저',
  performance: '무대 영상',
  dance_practice: '안무 영상',
  fancam: '직캠',
  audio: '음원 영상',
  cover: '커버 영상',
  reaction: '리액션 영상',
  short: '쇼츠',
  other: '기타 영상',
};

/** For the middle of a sentence. */
const kindsOf = (kind: Kind): string =>
  kind === 'mv' || kind === 'short' ? kindsEn[kind] : kindsEn[kind].toLowerCase();

const en = {
  kinds: kindsEn,
  kindsInSentence: kindsOf,
  count: (views: number): string => compactNumber(views, 'en'),
  minutes: (minutes: number): string => plural(minutes, 'minute'),
  hours: (hours: number): string => plural(hours, 'hour'),
  days: (days: number): string => `${days} days`,
  times: (ratio: number): string => `${ratio}×`,
  marks: { '24h': '24 hours', '7d': '7 days', '30d': '30 days' },
  missing: { 'not yet': 'not yet', 'not measured': 'not measured', 'around its premiere': 'around its premiere' },
  columns: {
    act: 'Artist',
    age: 'Age',
    due: 'Due',
    expected: 'Expected',
    gained: 'Gained',
    hour: 'Hour',
    lastHour: 'Last hour',
    latest: 'Latest',
    likes: 'Likes',
    milestone: 'Next milestone',
    next: 'Next',
    ofUsual: 'Of usual',
    published: 'Published',
    title: 'Title',
    views: 'Views',
  },
  at: (age: string): string => `At ${age}`,
  timeIn: (zone: string): string => `Time (${zone})`,
  hidden: 'hidden',
  interpolated: 'interpolated',
  about: (views: string): string => `~${views}`,
  none: 'None.',
  marksNote: '~ is interpolated between two counts at most 8 days apart. – is not known.',

  published: (time: string): string => `published ${time}`,
  openedAbout: (time: string): string => `opened about ${time}, going by its first views`,
  dueAt: (time: string): string => `Premiere due at ${time}.`,
  dueUnknown: (time: string): string =>
    `A waiting premiere, due at an unknown time: going by its views, it had not opened by ${time}.`,
  timeUnknown: 'time not known',
  notForecastUntilOpen: 'It is not compared or forecast until it opens.',

  frozen: (first: string, last: string): string =>
    `The source's counts stood still ${first === last ? `on ${first}` : `from ${first} to ${last}`}, so its views then were higher than shown.`,
  tooLittle: 'Too little of its first 30 days is measured to compare it with other releases.',
  withoutUsual: (age: string, views: string, kind: Kind): string =>
    `At ${age} it had ${views} views. No earlier ${kindsOf(kind)} of the act were measured at that age.`,
  againstUsual: (age: string, views: string, times: string, usual: string, of: number, kind: Kind): string =>
    `At ${age} it had ${views} views: ${times} the act's usual ${usual} (${
      of === 1 ? 'from one earlier release' : `the median of ${of} earlier ${kindsOf(kind)}`
    }).`,
  place: (rank: number, of: number, kind: Kind): string =>
    `That is number ${rank} of ${of} acts' latest ${kindsOf(kind)}.`,
  earlier: (kind: Kind): string => `The act's earlier ${kindsOf(kind)}`,
  others: (kind: Kind): string => `Other acts' latest ${kindsOf(kind)}`,

  expected: (views: string): string => `expected ${views}`,
  expectedFirstDay: (views: string): string => `Expected at 24 hours: ${views}.`,
  forecastBy: (views: string, range: string, day: string): string =>
    `Forecast: ${views} views (${range}) by the end of ${day}.`,
  nextMilestone: (milestone: string): string => `Next milestone: ${milestone}.`,
  notExpected: (days: number): string => `not expected within ${days} days`,
  expectedOn: (day: string): string => `expected on ${day}`,
  dayRange: (earliest: string, latest: string | null): string =>
    latest ? `${earliest} to ${latest}` : `${earliest} at the earliest`,
  tooEarly: 'too early',
  tooEarlyNote: (hour: number): string => `It is too early for a forecast, which starts at hour ${hour}.`,
  noForecast: 'There is no forecast: that takes recent view counts from two days.',
  rangesTested: (days: number): string => `Ranges are 80% ranges, tested in this lake up to ${days} days ahead.`,
  rangesUntested: 'Ranges are meant to hold four times in five, which this lake has not tested yet.',

  lastRelease: 'Last release',
  hourly: 'Hour by hour',
  hoursNote: '~ is interpolated between the counts read before and after that hour. – is not known.',
  noHours: 'None of its first hours is measured.',
  sparseHours: (age: string): string =>
    `Its counts were read up to ${age} apart, so the hours between them follow a usual curve and were not observed.`,
  noRival: (name: string): string => `No release of ${name} was measured in its first hours.`,

  viewsAfter: (age: string, views: string): string => `After ${age}: ${views} views`,
  lastHour: (views: string): string => `+${views} in the last hour`,
  likes: (likes: string): string => `${likes} likes`,
  ofUsual: (times: string): string => `${times} the act's usual`,
  ofUsualAt: (times: string, age: string): string => `${times} the act's usual at ${age}`,
  firstDay: (views: string): string => `First 24 hours: ${views}.`,
  toGo: (milestone: string, views: string): string => `${views} to go to ${milestone}.`,
  readAt: (time: string): string => `As of ${time}`,
  newReleases: 'New releases',
  premieres: 'Premieres due',
  nothingNew: 'No release is under three days old, and no premiere is due.',

  page: {
    title: 'Releases',
    lead: 'Premieres and comebacks that are due, new MVs against each act’s usual level, and milestones that are near.',
    empty: 'No video is collected yet',
    premieresNote: (zone: string): string => `Listed on YouTube, and not open yet. Times are in ${zone}.`,
    recent: 'Recent MVs',
    recentNote: (days: number, day: string): string =>
      `Official MVs of the ${days} days up to ${day}. Usual is the median of the act’s last five at the same age, where any was measured.`,
    comebacks: 'Comeback due',
    comebacksNote: 'A teaser in the last 7 days, and no MV since.',
    teaser: (day: string, views: string | null): string => `teaser on ${day}${views ? `, ${views} views` : ''}`,
    milestones: 'Milestones near',
    milestonesNote: (days: number): string =>
      `Expected within ${days} days, the largest first. A video’s page has the range.`,
    unusableModel: (problem: string): string => problem,
    on: (day: string): string => `on ${day}`,
    viewsAndForecast: 'Views and forecast',
    countsChart: 'The video’s view counts, and a dashed forecast with its range',
    thisVideo: 'This video',
    mostViewed: 'The most viewed at that age',
    earlierOnes: 'Earlier ones',
    daysSince: 'Days since release',
    hoursSince: 'Hours since release',
  },
};

const ko: typeof en = {
  kinds: kindsKo,
  kindsInSentence: (kind) => kindsKo[kind],
  count: (views) => compactNumber(views, 'ko'),
  minutes: (minutes) => `${minutes}분`,
  hours: (hours) => `${hours}시간`,
  days: (days) => `${days}일`,
  times: (ratio) => `${ratio}배`,
  marks: { '24h': '24시간', '7d': '7일', '30d': '30일' },
  missing: { 'not yet': '집계 전', 'not measured': '측정 안 됨', 'around its premiere': '최초 공개 전후' },
  columns: {
    act: '아티스트',
    age: '공개 후',
    due: '공개 예정',
    expected: '예상',
    gained: '증가',
    hour: '시간째',
    lastHour: '최근 1시간',
    latest: '현재',
    likes: '좋아요',
    milestone: '다음 기록',
    next: '다음 기록',
    ofUsual: '평소 대비',
    published: '공개일',
    title: '제목',
    views: '조회수',
  },
  at: (age) => `${age} 기준`,
  timeIn: (zone) => `시각 (${zone})`,
  hidden: '비공개',
  interpolated: '추정치',
  // In a Korean sentence, ~ reads as "up to".
  about: (views) => `약 ${views}`,
  none: '없습니다.',
  marksNote: '~는 8일 이내 간격의 두 집계 사이를 추정한 값이고, –는 알 수 없는 값입니다.',

  published: (time) => `${time} 공개`,
  openedAbout: (time) => `${time} 무렵 공개 (첫 조회수로 추정)`,
  dueAt: (time) => `${time} 최초 공개 예정입니다.`,
  dueUnknown: (time) => `최초 공개 예정입니다. 조회수로 보아 ${time}까지는 공개 전이었고, 공개 시각은 알 수 없습니다.`,
  timeUnknown: '시각 모름',
  notForecastUntilOpen: '공개 전에는 비교하거나 예측하지 않습니다.',

  frozen: (first, last) =>
    `${first === last ? first : `${first} ~ ${last}`}에는 원본의 집계가 멈춰 있어, 실제 조회수는 표시된 것보다 많았습니다.`,
  tooLittle: '첫 30일의 집계가 부족해 다른 영상과 비교할 수 없습니다.',
  withoutUsual: (age, views, kind) =>
    `공개 ${age} 만에 ${views} 회를 기록했습니다. 같은 시점에 집계된 이전 ${kindsKo[kind]} 기록은 없습니다.`,
  againstUsual: (age, views, times, usual, of, kind) =>
    `공개 ${age} 만에 ${views} 회로, 평소 ${usual} 회의 ${times}입니다 (이전 ${kindsKo[kind]} ${of}편${of === 1 ? ' 기준' : '의 중앙값'}).`,
  place: (rank, of, kind) => `${of}팀의 최신 ${kindsKo[kind]} 중 ${rank}위입니다.`,
  earlier: (kind) => `이 아티스트의 이전 ${kindsKo[kind]}`,
  others: (kind) => `다른 아티스트의 최신 ${kindsKo[kind]}`,

  expected: (views) => `예상 ${views}`,
  expectedFirstDay: (views) => `24시간 예상 조회수: ${views}.`,
  forecastBy: (views, range, day) => `예측: ${day}까지 ${views} 회 (${range}).`,
  nextMilestone: (milestone) => `다음 기록: ${milestone}.`,
  notExpected: (days) => `${days}일 안에는 어려울 전망`,
  expectedOn: (day) => `${day} 돌파 예상`,
  dayRange: (earliest, latest) => (latest ? `${earliest} ~ ${latest}` : `빠르면 ${earliest}`),
  tooEarly: '예측하기엔 이름',
  tooEarlyNote: (hour) => `아직 예측하기에는 이릅니다. 공개 ${hour}시간 뒤부터 예측합니다.`,
  noForecast: '예측이 없습니다. 최근 이틀의 조회수 집계가 필요합니다.',
  rangesTested: (days) => `범위는 80% 구간이며, 이 데이터에서 ${days}일 뒤까지 검증했습니다.`,
  rangesUntested: '범위는 다섯 번 중 네 번 맞도록 잡았고, 이 데이터에서는 아직 검증하지 않았습니다.',

  lastRelease: '직전 영상',
  hourly: '시간별 추이',
  hoursNote: '~는 그 시각 앞뒤의 집계로 추정한 값이고, –는 알 수 없는 값입니다.',
  noHours: '공개 직후의 집계가 없습니다.',
  sparseHours: (age) => `집계 간격이 최대 ${age}이어서, 그 사이의 값은 일반적인 추이로 채운 것입니다.`,
  noRival: (name) => `${name}의 영상 중 공개 직후에 집계된 것이 없습니다.`,

  viewsAfter: (age, views) => `공개 ${age}: 조회수 ${views} 회`,
  lastHour: (views) => `최근 1시간 +${views}`,
  likes: (likes) => `좋아요 ${likes} 개`,
  ofUsual: (times) => `평소의 ${times}`,
  ofUsualAt: (times, age) => `${age} 기준 평소의 ${times}`,
  firstDay: (views) => `첫 24시간: ${views} 회.`,
  toGo: (milestone, views) => `${milestone} 뷰까지 ${views} 회 남았습니다.`,
  readAt: (time) => `${time} 기준`,
  newReleases: '새로 공개된 영상',
  premieres: '최초 공개 예정',
  nothingNew: '공개 3일 이내의 영상도, 최초 공개 예정인 영상도 없습니다.',

  page: {
    title: '컴백',
    lead: '공개를 앞둔 영상과 컴백, 평소와 비교한 새 뮤직비디오, 곧 돌파할 조회수 기록입니다.',
    empty: '아직 수집한 영상이 없습니다',
    premieresNote: (zone) => `유튜브에 올라왔지만 아직 공개 전인 영상입니다. 시각은 ${zone} 기준입니다.`,
    recent: '최근 뮤직비디오',
    recentNote: (days, day) =>
      `${day}까지 ${days}일 동안의 공식 뮤직비디오입니다. 평소는 직전 다섯 편 중 같은 시점에 집계된 것의 중앙값입니다.`,
    comebacks: '컴백 임박',
    comebacksNote: '최근 7일 안에 티저가 나왔고, 뮤직비디오는 아직입니다.',
    teaser: (day, views) => `${day} 티저${views ? `, 조회수 ${views} 회` : ''}`,
    milestones: '돌파 임박',
    milestonesNote: (days) =>
      `${days}일 안에 돌파가 예상되는 기록을 큰 순서로 보여 줍니다. 범위는 영상 페이지에 있습니다.`,
    unusableModel: () => '저장된 모델을 읽을 수 없어 예측이 없습니다. `pipeline train`으로 다시 학습하세요.',
    on: (day) => `${day} 기준`,
    viewsAndForecast: '조회수와 예측',
    countsChart: '영상의 조회수와, 점선으로 그린 예측 및 그 범위',
    thisVideo: '이 영상',
    mostViewed: '같은 시점 조회수 상위',
    earlierOnes: '이전 영상',
    daysSince: '공개 후 일수',
    hoursSince: '공개 후 시간',
  },
};

export const releaseMessages = { en, ko };
