/** The standard streams, written at once, since a simulation does not yield to the event loop. */
import { descriptorSink } from '../guest/os/sinks.js';
import { InputError } from '../input/errors.js';
import { jsonPieces } from '../report/json.js';
import { ProgressBar } from '../report/progress.js';
import { printable } from '../report/text.js';

const progressBar = new ProgressBar();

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

let toReport = toStdout;

/** Keeps standard output for a file that a flag sends there. The text that `print` is given then goes to standard error. */
export function reserveStdout(flags: Readonly<Record<string, unknown>>): void {
  const names = Object.keys(flags).filter((name) => name.length > 1 && flags[name] === '/dev/stdout');
  if (flags.json && names.length > 0)
    throw new InputError(`--json and --${names[0]} /dev/stdout both want standard output; give --${names[0]} a file`);
  // What the guest prints may stand above a report.
  if (names.some((name) => name !== 'stdout')) toReport = toStderr;
}

export function print(json: boolean | undefined, result: unknown, text: () => string): void {
  for (const piece of json ? jsonPieces(result) : [text()]) toReport(piece);
}

export function showProgress(pass: string, instructions: number, total: number | undefined): void {
  progressBar.update(() => `${pass}: ${(instructions / 1e6).toFixed(0)} M instructions`, instructions, total);
}

/** For a bar that reads "3 of 8", and then `suffix`. */
export function showCount(suffix: string): (done: number, all: number) => void {
  return (done, all) => progressBar.update(() => `${done} of ${all}${suffix}`, done, all);
}

export function showCalls(calls: number): void {
  progressBar.update(() => `${(calls / 1e6).toFixed(0)} M calls`, calls, undefined);
}
