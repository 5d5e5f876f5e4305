/** The script that draws each `.floorplan` of a page at the time of its slider. floorplan.ts writes what it reads. */
export const SLIDER_SCRIPT = `
for (const root of document.querySelectorAll('.floorplan')) {
  const { chip, span, stays, absences, names, absent, colours } = JSON.parse(root.dataset.plan);
  const part = (name) => root.querySelector(name);
  const digits = Math.min(20, Math.max(3, 4 - Math.floor(Math.log10(span[1] - span[0] || 1))));
  const number = (value) => value.toLocaleString('en-US', { maximumFractionDigits: digits });
  const nameOf = (id) => (names ? names[id] : 'Task ' + id);
  const changes = [...stays.flatMap((stay) => stay.slice(5)), ...absences.flatMap((own) => own.slice(3))];
  const events = Float64Array.from(new Set(changes)).sort().filter((time) => time <= span[1]);
  const side = Math.max(chip.width, chip.height);
  const make = (parent, tag, attributes, text = '') => {
    const element = parent.appendChild(document.createElementNS(part('svg').namespaceURI, tag));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return element;
  };
  const box = (parent, id, x, y, width, height, kind, note) => {
    const group = make(parent, 'g', { class: kind });
    make(group, 'title', {}, nameOf(id) + ', ' + width + 'x' + height + note);
    make(group, 'rect', { x, y, width, height, style: '--own:' + colours[(3 * id) % colours.length] });
    const label = String(names ? names[id] : id);
    const size = Math.min(side / 36, 0.8 * height, (1.5 * width) / label.length);
    if (size > side / 70) make(group, 'text', { x: x + width / 2, y: y + height / 2, 'font-size': size }, label);
  };
  let now;
  const show = (time) => {
    if (time === undefined) return;
    part('input').value = now = time;
    root.style.setProperty('--at', (time - span[0]) / (span[1] - span[0]));
    const [on, off] = [part('.chip'), part('.off')];
    on.replaceChildren();
    off.replaceChildren();
    let cells = 0;
    for (const [id, x, y, width, height, from, ready, to] of stays) {
      if (time < from || time >= to) continue;
      box(on, id, x, chip.height - y - height, width, height, time < ready ? 'loading' : 'placed', ' at ' + x + ', ' + y);
      if (time >= ready) cells += width * height;
    }
    const away = absences.filter((own) => own[3] <= time && time < own[4]);
    let [x, y, shelf] = [0, 0, 0];
    for (const [id, width, height] of away) {
      if (x > 0 && x + width > side) [x, y, shelf] = [0, y + shelf + side / 50, 0];
      if (y > 0 && y + height > side) break;
      box(off, id, x, y, width, height, 'absent', '');
      [x, shelf] = [x + width + side / 50, Math.max(shelf, height)];
    }
    const full = ((100 * cells) / (chip.width * chip.height)).toFixed(1);
    part('output').textContent = 'At ' + number(time) + ', the chip is ' + full + '% full';
    part('.tally').textContent = absent && absent + ': ' + number(away.length);
  };
  part('input').addEventListener('input', ({ target }) => show(Number(target.value)));
  part('.earlier').addEventListener('click', () => show(events.findLast((time) => time < now)));
  part('.later').addEventListener('click', () => show(events.find((time) => time > now)));
  show(Number(part('input').value));
}
`;
