declare module 'hyperloglog-lite' {
  interface Sketch {
    /** Takes a 128-bit hash: the bucket is the top bits of word 0, and the rank counts the trailing zeros of word 3. */
    add(hash: [number, number, number, number]): Sketch;
    count(): number;
  }
  export default function createSketch(bucketBits: number): Sketch;
}
