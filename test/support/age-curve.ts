export const between = (age: number, [fromAge, from]: number[], [toAge, to]: number[]): number => {
  const along = (days: number) => (days + 0.1) ** 0.2;
  return Math.round(from! + ((to! - from!) * (along(age) - along(fromAge!))) / (along(toAge!) - along(fromAge!)));
};
