import { isUtf8 } from 'node:buffer';
import { InputError } from './errors.js';
import { readUserFile } from './files.js';

const LIMIT_MIB = 16;
const SAMPLE_BYTES = 4096;

/**
 * A user's text file, in whichever encoding their editor or shell saved it, with `\n` for every line end. A file in a
 * code page does not say which: it is read as Windows-1252, and `onGuess` is called.
 */
export function readText(path: string, onGuess: () => void = () => undefined): string {
  const bytes = readUserFile(path, LIMIT_MIB);
  const text = decode(bytes, onGuess);
  if (text.includes('\0')) throw notText(path, bytes);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/** By their first four bytes. */
const BINARY_KINDS: Readonly<Record<string, string>> = {
  '504b0304': 'a workbook or a zip archive; save it as CSV, or unpack it',
  d0cf11e0: 'an Office file; save it as CSV',
  '7f454c46': 'a program; give the text file',
};

export function notText(path: string, head: Buffer): InputError {
  const kind = BINARY_KINDS[head.toString('hex', 0, 4)];
  return new InputError(`${path}: this is not text${kind ? `, but ${kind}` : ' that we can read; save it as UTF-8'}`);
}

function decode(bytes: Buffer, onGuess: () => void): string {
  const wide = utf16Order(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  return decodeBytes(bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0), onGuess);
}

/** UTF-8 if it is valid as that, and else Windows-1252. */
export function decodeBytes(body: Buffer, onGuess?: () => void): string {
  if (isUtf8(body)) return body.toString();
  onGuess?.();
  // Unless it is streaming, Node may take a short cut through Latin-1, which has no euro sign or curly quotes.
  return new TextDecoder('windows-1252').decode(body, { stream: true });
}

/** Without a mark, UTF-16 shows itself by the zero half of each ASCII character. */
export function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe') return 'utf-16le';
  if (mark === 'feff') return 'utf-16be';
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (const [index, byte] of sample.entries()) if (byte === 0) zeros[index % 2]++;
  if (Math.max(...zeros) <= sample.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
