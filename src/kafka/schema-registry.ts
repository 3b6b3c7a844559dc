/** Confluent's serializers put a zero byte and a four-byte schema id before the payload. */
const headerBytes = 5;
const jsonOpening = /^\s*(\{\s*["}]|\[\s*[{\]])/;

/** JSON loses the header. Avro and Protobuf keep it, so that the reject can say what they are. */
export function withoutRegistryHeader(value: Buffer | null): Buffer | null {
  if (value?.[0] !== 0) return value;
  return jsonOpening.test(value.toString('latin1', headerBytes, headerBytes + 64))
    ? value.subarray(headerBytes)
    : value;
}
