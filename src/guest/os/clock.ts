import { Spool } from './spool.js';

const CHUNK_BYTES = 1 << 16;

/**
 * The baseline's counter readings, to be played back to the rewritten run. Each is kept as its distance from the one
 * before, seven bits to a byte, so a loop that polls the clock costs a byte a turn. Distances pass 32 bits, which rules
 * out shifts.
 */
export class ClockLog {
  private readonly spool = new Spool();
  private readonly encoded = new Uint8Array(8);
  private last = 0;

  /** `stored` is what `bytes` gave. */
  constructor(stored?: Uint8Array) {
    if (stored?.length) this.spool.append(stored);
  }

  bytes(): Uint8Array {
    return this.spool.read(0, this.spool.size);
  }

  record(instructions: number): void {
    let distance = instructions - this.last;
    if (distance < 0) throw new RangeError(`the clock went back from ${this.last} to ${instructions}`);
    this.last = instructions;
    let length = 0;
    for (; distance >= 128; distance = Math.floor(distance / 128)) this.encoded[length++] = 128 + (distance % 128);
    this.encoded[length++] = distance;
    this.spool.append(this.encoded.subarray(0, length));
  }

  /** A new reader, which gives the readings from the first on, and then undefined. */
  replay(): () => number | undefined {
    let chunk: Uint8Array = new Uint8Array(0);
    let chunkEnd = 0;
    let index = 0;
    let reading = 0;
    return () => {
      for (let weight = 1; ; weight *= 128) {
        if (index === chunk.length) {
          if (chunkEnd >= this.spool.size) return undefined;
          chunk = this.spool.read(chunkEnd, CHUNK_BYTES);
          chunkEnd += chunk.length;
          index = 0;
        }
        const byte = chunk[index++];
        reading += (byte & 127) * weight;
        if (byte < 128) return reading;
      }
    };
  }

  close(): void {
    this.spool.close();
  }
}
