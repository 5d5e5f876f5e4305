import type { Module } from '../configuration-memory.js';

/** Keeps whole configurations that the array has given up, and drops the oldest first. */
export class VictimCache {
  /** In order of arrival. */
  private readonly held = new Set<Module>();
  private usedRows = 0;

  constructor(private readonly rows: number) {}

  /** Hands a configuration back to the array; false if it is not here. */
  take(module: Module): boolean {
    if (!this.held.delete(module)) return false;
    this.usedRows -= module.rows;
    return true;
  }

  put(module: Module): void {
    if (module.rows > this.rows) return;
    this.held.add(module);
    this.usedRows += module.rows;
    for (const oldest of this.held) {
      if (this.usedRows <= this.rows) break;
      this.take(oldest);
    }
  }
}
