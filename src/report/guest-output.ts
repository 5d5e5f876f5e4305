import { plural } from './text.js';

const KEPT_BYTES = 480;
const SHOWN_LINES = 6;

/** The end of what the guest printed, to show under a report. */
export class OutputTail {
  private tail = Buffer.alloc(0);
  private bytes = 0;

  add(bytes: Uint8Array): void {
    this.bytes += bytes.length;
    this.tail = Buffer.concat([this.tail, bytes.subarray(-KEPT_BYTES)]).subarray(-KEPT_BYTES);
  }

  text(): string {
    if (this.bytes === 0) return '';
    const lines = this.tail.toString().trimEnd().split(/\r?\n/);
    const whole = this.bytes === this.tail.length && lines.length <= SHOWN_LINES;
    const shown = whole ? lines : lines.slice(1).slice(-SHOWN_LINES);
    const mend = '--stdout FILE saves them';
    if (shown.length === 0 || /[^\P{Cc}\t]|\uFFFD/u.test(shown.join(''))) {
      return `\nThe program printed ${plural(this.bytes, 'byte')}; ${mend}.\n`;
    }
    const heading = whole
      ? 'The program printed:'
      : `The program printed ${plural(this.bytes, 'byte')} (${mend}), ending:`;
    return `\n${heading}\n${shown.map((line) => `  ${line}\n`).join('')}`;
  }
}
