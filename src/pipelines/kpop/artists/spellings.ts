const familyName =
  /^(?:an|ba[ek]+|bang|byun|cha|chang|choi?|doh|eun|han?|hong|huh|hwang|im|jang|jeong?|jo|jung|kang|kim|kwon|lee|lim|na|nam|ong|par[ck]|seo|shin|sin|so|song?|sung|uhm|yang|yim|yoon)$/i;
const minSyllableLetters = 2;

/**
 * A Korean person's name in Latin letters, in each way that titles space and order it: `Song Ji Eun`, `Song Jieun`,
 * `Jieun Song`. None for any other name.
 */
export function personSpellings(name: string): string[] {
  const [family = '', ...parts] = name.split(/[ -]/);
  if (!familyName.test(family) || parts.length === 0 || parts.length > 2) return [];
  const given = parts.join('');
  if (!/^[a-z]{5,}$/i.test(given)) return parts.length === 2 ? [`${family} ${given}`] : [];

  const givenNames = [given];
  if (parts.length === 2) givenNames.push(parts.join(' '));
  else {
    // "Jieun" does not show where its second syllable starts, so try every split. A wrong one ("Jie un") is harmless.
    for (let at = minSyllableLetters; at <= given.length - minSyllableLetters; at++)
      givenNames.push(`${given.slice(0, at)} ${given.slice(at)}`);
  }
  return givenNames.flatMap((spelling) => [`${family} ${spelling}`, `${spelling} ${family}`]);
}
