const secrets = new Set<string>();

/** Masking shorter values would garble ordinary words. */
const minSecretLength = 4;

/** Registers a value that `redact` must hide from then on, and returns it. */
export function secret<Value extends string | undefined>(value: Value): Value {
  if (value !== undefined && value.length >= minSecretLength) secrets.add(value).add(encodeURIComponent(value));
  return value;
}

/** Hides registered secrets and the password of any URL. Every log line and error passes through here. */
export function redact(text: string): string {
  let safe = text
    .replace(/(:\/\/[^\s/:@]*:)[^\s/]+@/g, '$1***@')
    .replace(/([?&;](?:password|token|key)=)[^\s&;]+/gi, '$1***');
  // Longest first: masking `admin` first would leave the rest of `admin-2025` in view.
  for (const value of [...secrets].sort((a, b) => b.length - a.length)) safe = safe.replaceAll(value, '***');
  return safe;
}
