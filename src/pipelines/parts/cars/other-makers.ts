// Cars that the catalogue does not cover. Knowing their names keeps them from being taken for one that it does.
import { findKey, keyOf, type Letters } from './spelling.ts';

const keysOf = (names: string): string[] => names.trim().split(/\s+/).map(keyOf);

/** Not 미니, 스마트, 만, 램, 삼성 or 대우, which also stand beside our cars: 삼성 냉동 포터2. */
const makers = keysOf(`
  쉐보레 시보레 chevrolet chevy 지엠 gm gmc 르노 renault 쌍용 ssangyong kgm 타타 tata
  벤츠 메르세데스 benz mercedes amg 마이바흐 maybach bmw 비엠더블유 아우디 audi 폭스바겐 volkswagen vw 포르쉐 porsche 오펠 opel
  토요타 도요타 toyota 렉서스 lexus 혼다 honda 어큐라 acura 닛산 nissan 인피니티 infiniti 마쓰다 마쯔다 마즈다 mazda
  미쓰비시 미쯔비시 mitsubishi 스바루 subaru 스즈키 suzuki 다이하쓰 다이하츠 daihatsu 이스즈 isuzu 히노 hino 야마하 yamaha
  포드 ford 링컨 lincoln 머큐리 mercury 캐딜락 cadillac 뷰익 buick 폰티악 pontiac 크라이슬러 chrysler 닷지 dodge 지프 jeep
  허머 hummer 테슬라 tesla 리비안 rivian 볼보 volvo 폴스타 polestar 사브 saab 스카니아 scania 이베코 iveco
  푸조 peugeot 시트로엥 citroen 피아트 fiat 알파로메오 alfa 란치아 lancia 마세라티 maserati 페라리 ferrari 람보르기니 lamborghini
  재규어 jaguar 랜드로버 레인지로버 rover 벤틀리 bentley 롤스로이스 rollsroyce 애스턴마틴 aston 맥라렌 mclaren 로터스 lotus
  스코다 skoda 다치아 dacia byd 비야디 동풍 dongfeng`);

/** Makers left out above, and models that are a letter or two from one of ours or that hold the name of one. */
const lookalikes = keysOf(`
  삼성 대우 미니 카운티맨 크루즈 cruze 크루저 스파크 트랙스 렉스턴 이스타나 라세티 레조 프리우스 알티마 altima 맥시마 센트라 토스카 아베오 칼로스 코란도
  카이런 카이엔 카레라 카마로 카맨 스텔스 스텔비오 싼타나 세레나 세피로 cefiro 시에나 시에라 스타리온 스타렛 프레리 프레마시 프리모
  에스테이트 그란데 그랜드앰 포르자 포르토피노 포르투 베르사 베르소 versa 아벤시스 아반티 아반트 avant 아발론 카리나 carina 클리오
  벨라 엑시지 엘란 셀리카 스팅레이 마티즈 티코 에스페로 라보 다마스 토레스 로디우스`);

/** Our generation codes that are also whole names of other makers' cars, as is any letter with one digit: M2, X3, A1. */
const sharedCodes = keysOf('RS RS4 LX LC RC SL XK XM MG GL3 JK');

/** Where another maker is first named, if one is. */
export function findOtherMaker(letters: Letters): number | undefined {
  const starts = makers.flatMap((key) => findKey(letters, key)?.start ?? []);
  return starts.length > 0 ? Math.min(...starts) : undefined;
}

export function namesLookalike(letters: Letters): boolean {
  return lookalikes.some((key) => findKey(letters, key));
}

export function isSharedCode(code: string): boolean {
  return /^[a-z]\d$/.test(code) || sharedCodes.includes(code);
}
