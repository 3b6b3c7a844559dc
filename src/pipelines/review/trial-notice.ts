// Patterns for the notice that marks a review of a product given free. They see the text with its spaces removed,
// since writers space Korean in many ways.

const programme = '쿠[팡펑퍙]체험단';
const through = '(이벤트|활동|프로그램)?(으?로서?|[을를]통해서?|에서|[에으]로?(당첨|선정)되어서?|의일환으로)?,?';
const product = '(해당|본|이)?(상품|제품|물품)[을를만]?';
const free = '(무료|무상)(으?로)?';
const given = `(${product}(${free})?(제공|지원)|(${product})?${free}(${product})?(제공|지원|받))`;
const isNot = '아[님닙니닌냐녜뇨]';
const notice = `${programme}${through}${given}`;

export const trialPatterns = {
  /** The notice anywhere, or the programme's name at the start. */
  trialClaim: `${notice}|^[\\[(<*#※]*${programme}`,
  /** Removed first: "쿠팡체험단 아님", and a notice that goes on to say "not". */
  trialDenial:
    `${programme}[\\])>]?(이벤트)?(리뷰|후기)?[은는이가]?[^가-힣a-zA-Z0-9]*(절대|전혀)?(${isNot}|[xX❌]|[nN][oO])` +
    `|${notice}(받?지않|받?은(것|게|거|상품|제품|후기|리뷰)[이가은는]?${isNot})`,
};
