import type { Context } from '../../engine/context.ts';
import { seededRandom } from '../../runtime/random.ts';
import { dayMs, dayOf } from '../../runtime/time.ts';

interface DemoReviewOptions {
  rows: number;
  /** Each job crawls one product. */
  jobs: number;
  /** When the crawler ran; reviews are from the two years before. */
  crawledMs: number;
  seed?: number;
}

const products = [
  { title: '가벼운 무선청소기 200W', tag: '가전,청소기,무선청소기', questions: ['사용 편의성', '소음', '흡입력'] },
  { title: '27인치 QHD 모니터', tag: '가전,컴퓨터,모니터', questions: ['화질', '설치', '가성비'] },
  { title: '스테인리스 양면 도마', tag: '주방,조리도구,도마', questions: ['견고함', '세척', '크기'] },
  { title: '접이식 캠핑 의자', tag: '레저,캠핑,의자', questions: ['견고함', '무게', '편안함'] },
  { title: '저소음 가습기 4L', tag: '가전,계절가전,가습기', questions: ['소음', '세척', '디자인'] },
  { title: '고양이 자동 급식기', tag: '반려동물,고양이,급식기', questions: ['사용 편의성', '소음', '가성비'] },
];
const praise = [
  '배송이 빠르고 포장도 꼼꼼했어요.',
  '가격 대비 품질이 아주 좋습니다!',
  '한 달째 매일 쓰는데 만족해요 ^^',
  '부모님 댁에도 하나 보내 드렸습니다.',
  '생각보다 가볍고 튼튼하네요~',
  '재구매 의사 100% 있습니다!!',
  '설명서 없이도 5분 만에 썼어요 👍',
];
const complaints = [
  '마감이 조금 아쉽습니다...',
  '사진과 색이 달라요 ㅠㅠ',
  '일주일 만에 고장이 났어요.',
  'A/S 연락이 왜 이렇게 안 되나요?',
];
const verdicts = ['아주 만족', '만족', '보통', '아쉬움'];
const trialNotice = '쿠팡체험단 이벤트로 상품을 무료로 제공 받아 작성한 구매 후기입니다.';
const stars = [5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 4, 4, 4, 4, 3, 3, 2, 1];

export const demoJobId = (job: number): string => `job-${String(job + 1).padStart(4, '0')}`;

/**
 * Made-up crawler messages as NDJSON lines, with what real ones have: numbers as text, dotted dates, empty reviews,
 * trial notices, a few missing ratings and dates, and a repeat in every hundred. Early jobs are the large ones.
 */
export function* demoReviews({ rows, jobs, crawledMs, seed = 1 }: DemoReviewOptions): Generator<string> {
  const random = seededRandom(seed);
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)]!;
  const days = Array.from({ length: 730 }, (_, age) => dayOf(crawledMs - age * dayMs).replaceAll('-', '.'));
  const crawledAt = new Date(crawledMs).toISOString().replace(/\.\d+/, '');

  function textFor(rating: number, isTrial: boolean): string {
    if (!isTrial && random() < 0.3) return '등록된 리뷰내용이 없습니다';
    const length = (isTrial ? 4 : 1) + Math.floor(random() ** 3 * 12);
    const sentences = Array.from({ length }, () => pick(random() * 5 < rating - 0.5 ? praise : complaints));
    return [...sentences, ...(isTrial ? [trialNotice] : [])].join(' ');
  }

  let line = '';
  for (let index = 0; index < rows; index++) {
    if (index % 100 !== 99) {
      const job = Math.floor((index / rows) ** 2 * jobs);
      const { title, tag, questions } = products[job % products.length]!;
      const price = 19_000 + ((job * 37) % 200) * 1000;
      const isTrial = random() < 0.02 + (job % 4) * 0.05;
      const rating = isTrial ? 5 : Math.max(1, pick(stars) - (random() < (job % 3) * 0.3 ? 1 : 0));
      const answered = questions.filter(() => random() < 0.5);
      line = JSON.stringify({
        product_code: 4_500_000_000 + job * 7919,
        title,
        tag,
        star_rating: 4.5,
        review_count: String(Math.round(rows * (Math.sqrt((job + 1) / jobs) - Math.sqrt(job / jobs)))),
        sales_price: String(price),
        final_price: String(price * 0.8),
        review_id: String(700_000_000 + index),
        review_rating: random() < 0.005 ? null : String(rating),
        review_date: random() < 0.01 ? '' : days[Math.floor(random() ** 2 * days.length)],
        review_content: textFor(rating, isTrial),
        review_keywords: Object.fromEntries(
          answered.map((question) => [question, verdicts[Math.min(3, 5 - rating + Math.floor(random() * 1.5))]]),
        ),
        review_help_cnt: String(Math.floor(random() ** 8 * 40)),
        job_id: demoJobId(job),
        crawled_at: crawledAt,
      });
    }
    yield line;
  }
}

/** Writes the demo's reviews into the lake, and gives the file's path or URL. */
export async function writeDemoFile({ store, now }: Context): Promise<string> {
  const key = 'data/review/demo/reviews.ndjson';
  const lines = [...demoReviews({ rows: 6000, jobs: 6, crawledMs: Date.parse(dayOf(now())) })];
  await store.replace(key, `${lines.join('\n')}\n`);
  return store.locate(key);
}
