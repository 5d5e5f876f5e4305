/** The array of docs/array.md, one cell and one bit at a time, from the bytes. It shares no code with the product. */
const WIDTHS = {
  readA: 4,
  readB: 4,
  o1: 3,
  o2: 3,
  o3: 3,
  o4: 3,
  i2: 2,
  i3: 4,
  driveA: 1,
  driveB: 1,
  w: 1,
  x: 1,
  y: 2,
  z: 2,
  left: 8,
  right: 8,
  mode: 2,
};

export function naiveRows(bytes) {
  return Array.from({ length: bytes.length / 210 }, (_, row) => {
    let at = 8 * 210 * row;
    const take = (bits) => {
      let value = 0;
      for (let bit = 0; bit < bits; bit++, at++) value += ((bytes[at >> 3] >> (at % 8)) & 1) << bit;
      return value;
    };
    const cells = Array.from({ length: 32 }, () =>
      Object.fromEntries(Object.entries(WIDTHS).map(([name, bits]) => [name, take(bits)])),
    );
    return { cells, cam: take(9), isFlagged: take(1) };
  });
}

/** The results of all the rows that answer to an ID. `floor` is what every signal above the first row holds. */
export function naiveResults(rows, inputs, id, floor = 0) {
  let above = new Array(32).fill(new Array(6).fill(floor));
  const results = [];
  for (const { cells, cam, isFlagged } of rows) {
    const output = (column, name) => {
      const cell = cells[column];
      if (!cell) return 0;
      const read = (register) => (register < 9 ? (inputs[register] >> column) & 1 : 0);
      return cell[name] < 6 ? above[column][cell[name]] : read(cell[name] === 6 ? cell.readA : cell.readB);
    };
    const lineA = output(
      cells.findLastIndex((cell) => cell.driveA),
      'o2',
    );
    const lineB = output(
      cells.findLastIndex((cell) => cell.driveB),
      'o3',
    );
    let carry = 0;
    above = cells.map((cell, column) => {
      const i2 = cell.i2 === 3 ? lineA : output(column + cell.i2 - 1, 'o2');
      const i3 =
        cell.i3 < 3
          ? output(column + cell.i3 - 1, 'o2')
          : cell.i3 < 10
            ? output(column + cell.i3 - 6, 'o3')
            : cell.i3 === 10
              ? lineB
              : 0;
      const pins = [output(column, 'o1'), i2, i3, output(column, 'o4')];
      const [w, x, y, z] = [pins[cell.w], pins[2 + cell.x], pins[cell.y], pins[cell.z]];
      const look = (table, third) => (table >> (w + 2 * x + 4 * third)) & 1;
      const [generate, passed] = [look(cell.left, 0), look(cell.left, 1) & carry];
      const f1 =
        cell.mode === 3 ? generate ^ passed : cell.mode === 2 && column < 31 ? generate | passed : look(cell.left, y);
      const f2 = cell.mode === 1 ? look(z ? cell.left : cell.right, y) : look(cell.right, cell.mode === 0 ? z : carry);
      carry = f1;
      return [...pins, f1, f2];
    });
    if (cam === id + 1 && (!isFlagged || above[31][4]))
      results.push(above.reduce((word, own, column) => word | (own[5] << column), 0));
  }
  return results;
}
