/** Keeps whole configurations that the array has given up, and drops the oldest first. */
export class VictimCache<Entry extends { readonly rows: number }> {
  /** In order of arrival. It holds few, so plain loops beat a `Set` and `splice`. */
  private readonly held: Entry[] = [];
  private usedRows = 0;

  constructor(private readonly rows: number) {}

  /** Hands a configuration back to the array; false if it is not here. */
  take(module: Entry): boolean {
    const { held } = this;
    let at = 0;
    while (at < held.length && held[at] !== module) at++;
    if (at === held.length) return false;
    for (at++; at < held.length; at++) held[at - 1] = held[at];
    held.pop();
    // Compressed configurations take parts of rows, whose sum must not drift.
    this.usedRows = held.length === 0 ? 0 : this.usedRows - module.rows;
    return true;
  }

  put(module: Entry): void {
    if (module.rows > this.rows) return;
    this.held.push(module);
    this.usedRows += module.rows;
    while (this.usedRows > this.rows) this.take(this.held[0]);
  }
}
