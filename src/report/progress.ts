import { SingleBar } from 'cli-progress';

const QUIET_MS = 700;
const REDRAW_MS = 100;
const BAR_WIDTH = 30;

/** A bar on standard error, if that is a terminal and the work has gone on for a while. */
export class ProgressBar {
  private bar: SingleBar | undefined;
  private nextDraw = performance.now() + QUIET_MS;

  /** With no `total`, there is only the text. */
  update(text: () => string, done: number, total: number | undefined): void {
    if (!process.stderr.isTTY || performance.now() < this.nextDraw) return;
    this.nextDraw = performance.now() + REDRAW_MS;
    const filled = Math.round(BAR_WIDTH * Math.min(1, done / (total ?? 1)));
    const line = total === undefined ? text() : `${'█'.repeat(filled).padEnd(BAR_WIDTH, '░')} ${text()}`;
    if (this.bar === undefined) {
      // A simulation never yields to the event loop, so the bar is drawn from here and not from a timer.
      this.bar = new SingleBar({ format: '{line}', clearOnComplete: true, linewrap: true, gracefulExit: false });
      this.bar.start(1, 0, { line });
    }
    this.bar.update(0, { line });
    this.bar.render();
  }

  /** Takes the bar off the screen, until the next update. */
  clear(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
