/** The standard streams, written at once, since a simulation does not yield to the event loop. */
import { descriptorSink } from '../guest/os/output.js';
import { jsonPieces } from '../report/json.js';
import { ProgressBar } from '../report/progress.js';
import { printable } from '../report/text.js';

export const progressBar = new ProgressBar();

function writerTo(fd: number): (data: string | Uint8Array) => void {
  const write = descriptorSink(fd);
  return (data) => {
    progressBar.clear();
    write(typeof data === 'string' ? Buffer.from(data) : data);
  };
}

export const toStdout = writerTo(1);
export const toStderr = writerTo(2);

export function tell(message: string): void {
  toStderr(`rfusim: ${message.split('\n').map(printable).join('\n')}\n`);
}

export function print(json: boolean | undefined, result: unknown, text: () => string): void {
  for (const piece of json ? jsonPieces(result) : [text()]) toStdout(piece);
}

export function showProgress(pass: string, instructions: number, total: number | undefined): void {
  progressBar.update(() => `${pass}: ${(instructions / 1e6).toFixed(0)} M instructions`, instructions, total);
}

export function showCalls(calls: number): void {
  progressBar.update(() => `${(calls / 1e6).toFixed(0)} M calls`, calls, undefined);
}
