// What fetch and bronze say about their work.
import { formatNumber as number, plural } from '../../../terminal/format.ts';

interface Quota {
  units: number;
  searches: number;
  stats: number;
}

interface Taken {
  files: number;
  rows_in: number;
  rows_kept: number;
  duplicates: number;
  rejects: number;
}

const en = {
  imported: (rows: number, files: number, rejected: number) =>
    `Read ${plural(rows, 'row')} from ${plural(files, 'file')}${rejected > 0 ? `, ${number(rejected)} of them rejected` : ''}`,
  /** `label` is English, as in the JSON. */
  source: (label: string, videos: number) => `${label}: ${plural(videos, 'video')}`,
  subscribers: (channels: number) => `subscribers: ${plural(channels, 'channel')}`,
  absent: (videos: number, days: number) =>
    `${plural(videos, 'video')} deleted or private, to be asked for again for ${days} days`,
  landed: (rows: number, file: string, isMock: boolean) =>
    `Landed ${plural(rows, isMock ? 'mock row' : 'row')} in ${file}`,
  landedSample: (rows: number, of: number, file: string) =>
    `Landed a sample of ${number(rows)} from ${plural(of, 'row')} in ${file}`,
  nothingLanded: 'Nothing to land.',
  seed: (seed: number) => `Seed: ${seed}`,
  sampled: (rows: number, seed: number, file: string) => `Sampled ${plural(rows, 'row')} (seed ${seed}) in ${file}`,
  quota: ({ units, searches, stats }: Quota) =>
    [
      `${plural(units, 'unit')} of the daily 10,000`,
      searches > 0 && `${plural(searches, 'search', 'searches')} of the daily 100`,
      stats > 0 && `${plural(stats, 'call')} for counts, of their own 10,000`,
    ]
      .filter(Boolean)
      .join(', and '),
  quotaUsed: (quota: string) => `Quota used: ${quota}`,
  statsRefused: (reason: string) => `videos.batchGetStats failed, so counts cost units. ${reason}`,
  catalogues: (complete: number, channels: number) =>
    `Back catalogues: ${complete} of ${plural(channels, 'channel')} complete.`,
  carriesOn: 'The next run carries on.',
  cutOff: (channels: number) =>
    `YouTube lists only the newest 20,000 uploads of ${plural(channels, 'channel')}, so older ones are missing.`,
  stopped: (limit: number, isWatch: boolean) =>
    `Stopped at --quota ${limit}. ${isWatch ? '`pipeline status` shows what the list needs' : 'Raise it to fetch more'}.`,
  dryRun: 'Dry run: nothing was called or written.',
  planHeader: ['Call', 'For', 'Cost (1 a call)'],
  quotaNeeded: (quota: string, limit: number) => `Quota needed, if pages come full: ${quota}, within --quota ${limit}`,

  taken: ({ files, rows_in, rows_kept, duplicates, rejects }: Taken) =>
    `${plural(rows_in, 'row')} from ${plural(files, 'file')}: ${number(rows_kept)} kept, ${plural(duplicates, 'duplicate')}, ${plural(rejects, 'reject')}`,
  nothingToTake: 'no new landing files',
  rematched: (rows: number) => `${plural(rows, 'old row')} changed artist`,
  bloomRebuilt: (fault: string) => `the Bloom filter was ${fault} and is rebuilt`,
  seeRejects: (command: string) => `See the rejects with: ${command}`,
};

const koreanSources: [english: RegExp, korean: string][] = [
  [/^refresh$/, '조회수 갱신'],
  [/^new uploads$/, '새 영상'],
  [/^back catalogues$/, '지난 영상'],
  [/^trending music in (\w+)$/, '$1 인기 음악'],
  [/^trending in (\w+)$/, '$1 인기 급상승'],
  [/^category (\d+) in (\w+)$/, '$2 카테고리 $1 인기 영상'],
  [/^search (".*") in (\w+)$/s, '$1 검색($2)'],
  [/^search (".*")$/s, '$1 검색'],
  [/^channel /, '채널 '],
];

const ko: typeof en = {
  imported: (rows, files, rejected) =>
    `파일 ${number(files)}개에서 ${number(rows)}행을 읽었습니다${rejected > 0 ? ` (${number(rejected)}행 제외)` : ''}`,
  source(label, videos) {
    const words = koreanSources.find(([english]) => english.test(label));
    return `${words ? label.replace(...words) : label}: 영상 ${number(videos)}개`;
  },
  subscribers: (channels) => `구독자 수: 채널 ${number(channels)}개`,
  absent: (videos, days) => `삭제 또는 비공개 영상 ${number(videos)}개는 ${days}일 동안 다시 확인합니다`,
  landed: (rows, file, isMock) => `${isMock ? '모의 데이터 ' : ''}${number(rows)}행 저장: ${file}`,
  landedSample: (rows, of, file) => `${number(of)}행 중 표본 ${number(rows)}행 저장: ${file}`,
  nothingLanded: '저장할 내용이 없습니다.',
  seed: (seed) => `시드: ${seed}`,
  sampled: (rows, seed, file) => `표본 ${number(rows)}행 (시드 ${seed}): ${file}`,
  quota: ({ units, searches, stats }) =>
    [
      `하루 10,000유닛 중 ${number(units)}유닛`,
      searches > 0 && `검색 100회 중 ${number(searches)}회`,
      stats > 0 && `조회수 전용 10,000회 중 ${number(stats)}회`,
    ]
      .filter(Boolean)
      .join(', '),
  quotaUsed: (quota) => `사용한 할당량: ${quota}`,
  statsRefused: (reason) => `videos.batchGetStats 호출이 실패해 조회수를 읽는 데 유닛을 씁니다. ${reason}`,
  catalogues: (complete, channels) => `지난 영상: 채널 ${number(channels)}개 중 ${number(complete)}개 수집 완료.`,
  carriesOn: '다음 실행에서 이어서 수집합니다.',
  cutOff: (channels) => `채널 ${number(channels)}개는 유튜브가 최근 영상 2만 개만 제공해 그 이전 영상이 빠져 있습니다.`,
  stopped: (limit, isWatch) =>
    `--quota ${limit} 한도에서 멈췄습니다. ${isWatch ? '필요한 할당량은 `pipeline status`로 확인하세요' : '더 수집하려면 한도를 올리세요'}.`,
  dryRun: '미리 보기: 호출하거나 저장한 것은 없습니다.',
  planHeader: ['호출', '용도', '비용 (호출당 1)'],
  quotaNeeded: (quota, limit) => `필요한 할당량(최대): ${quota}. --quota 한도는 ${limit}입니다`,

  taken: ({ files, rows_in, rows_kept, duplicates, rejects }) =>
    `파일 ${number(files)}개의 ${number(rows_in)}행 중 ${number(rows_kept)}행 반영, 중복 ${number(duplicates)}행, 제외 ${number(rejects)}행`,
  nothingToTake: '새로 수집된 파일이 없습니다',
  rematched: (rows) => `기존 ${number(rows)}행의 아티스트를 바꿨습니다`,
  bloomRebuilt: () => '블룸 필터를 다시 만들었습니다',
  seeRejects: (command) => `제외된 행 보기: ${command}`,
};

export const fetchMessages = { en, ko };
