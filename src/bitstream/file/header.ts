/** The container of a .bit file: four texts, then the payload that goes to the chip. */
import { Damage } from '../bits.js';

export interface Header {
  readonly design: string;
  readonly part: string;
  readonly date: string;
  readonly time: string;
}

const MAGIC = Buffer.from('00090ff00ff00ff00ff0000001', 'hex');
export const SYNC = Buffer.from('aa995566', 'hex');
const KEYS = { a: 'design', b: 'part', c: 'date', d: 'time' } as const;
const PAYLOAD_KEY = 'e';

/** Gives the header, and where the payload starts and ends. */
export function readHeader(file: Buffer): { header: Header; start: number; end: number } {
  if (!file.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, file.length)) || file.length === 0)
    throw new Damage(whatElse(file));
  let at = MAGIC.length;
  const field = (key: string, lengthBytes: number, what: string): [number, number] => {
    const start = at + 1 + lengthBytes;
    if (start > file.length) throw new Damage(`it is truncated: it ends before its ${what}`);
    if (file[at] !== key.charCodeAt(0)) throw new Damage(`its header is corrupt: byte ${at} should begin its ${what}`);
    const length = file.readUIntBE(at + 1, lengthBytes);
    if (length > file.length - start)
      throw new Damage(`it is truncated: its ${what} should have ${length} bytes, and ${file.length - start} are left`);
    return [start, (at = start + length)];
  };
  const [design, part, date, time] = Object.entries(KEYS).map(([key, name]) =>
    file.toString('latin1', ...field(key, 2, `${name} field`)).replace(/\0.*/s, ''),
  );
  const [start, end] = field(PAYLOAD_KEY, 4, 'payload');
  return { header: { design, part, date, time }, start, end };
}

function whatElse(file: Buffer): string {
  const head = file.subarray(0, 512);
  const text = head.toString('latin1');
  if (file.length === 0) return 'it is empty';
  if (text.startsWith('Xilinx ASCII Bitstream')) return 'it is an .rbt file; give the .bit file';
  if (text.startsWith('version https://git-lfs')) return 'it is a Git LFS pointer; run git lfs pull';
  if (text.startsWith('\x1f\x8b')) return 'it is gzipped; unpack it';
  if (text.startsWith('PK\x03\x04')) return 'it is a zip archive; unpack it';
  if (text.startsWith('RFUZ')) return 'rfusim has compressed it; run rfusim bitstream decompress';
  if (head.includes(SYNC) || head.includes(Buffer.from(SYNC).reverse()))
    return 'it has no header to name its part, as a .bin file has none; give the .bit file';
  return 'it is not a Xilinx .bit file';
}

export function withHeader(header: Header, payload: Uint8Array): Buffer {
  const field = (key: string, lengthBytes: number, body: Uint8Array): Buffer => {
    const head = Buffer.alloc(1 + lengthBytes, key);
    head.writeUIntBE(body.length, 1, lengthBytes);
    return Buffer.concat([head, body]);
  };
  const texts = Object.entries(KEYS).map(([key, name]) => field(key, 2, Buffer.from(`${header[name]}\0`, 'latin1')));
  return Buffer.concat([MAGIC, ...texts, field(PAYLOAD_KEY, 4, payload)]);
}
