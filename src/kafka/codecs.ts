import { compressionsAlgorithms } from '@platformatic/kafka';
import { decompress as decompressZstd } from 'fzstd';

type Decompress = (data: Buffer) => Buffer;

const framedSnappyMagic = Buffer.from('\x82SNAPPY\0', 'latin1');
const framedSnappyHeaderBytes = 16;

/** Java producers and brokers write snappy as a header and length-prefixed blocks; librdkafka writes one bare block. */
function withFraming(decompressBlock: Decompress): Decompress {
  return (data) => {
    if (!data.subarray(0, framedSnappyMagic.length).equals(framedSnappyMagic)) return decompressBlock(data);
    const blocks: Buffer[] = [];
    for (let start = framedSnappyHeaderBytes; start < data.length;) {
      const end = start + 4 + data.readUInt32BE(start);
      blocks.push(decompressBlock(data.subarray(start + 4, end)));
      start = end;
    }
    return Buffer.concat(blocks);
  };
}

function zstdInJavaScript(data: Buffer): Buffer {
  const { buffer, byteOffset, length } = decompressZstd(data);
  return Buffer.from(buffer, byteOffset, length);
}

let completed = false;

/** Fills the client's two gaps: Java's snappy framing, and zstd on a Node that has none built in. */
export function completeCodecs(): void {
  if (completed) return;
  completed = true;
  const { snappy, zstd } = compressionsAlgorithms;
  Object.assign(snappy, { decompressSync: withFraming(snappy.decompressSync) });
  if (!zstd.available) Object.assign(zstd, { decompressSync: zstdInJavaScript });
}
