/** Block YAML for nested plain objects. Other values are written as JSON, which YAML reads as it is. */
export function toYaml(mapping: object, indent = ''): string {
  const lines = Object.entries(mapping).map(([key, value]: [string, unknown]) =>
    value instanceof Object && !Array.isArray(value)
      ? `${indent}${key}:\n${toYaml(value, `${indent}  `)}`
      : `${indent}${key}: ${JSON.stringify(value)}\n`,
  );
  return lines.join('');
}
