// The live page's tables. Rows keep their nodes, so that neither the focus nor a tap is lost.

class Table {
  /** `cells` gives an item's texts, and `onPick` gets the id of the row whose button is pressed. */
  constructor(body, noun, cells, onPick) {
    Object.assign(this, { body, noun, cells, onPick, rows: new Map() });
    body.addEventListener("keydown", (event) => {
      const row = event.target.closest("tr");
      const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
      if (!next) return;
      event.preventDefault();
      next.querySelector("button").focus();
    });
  }

  show(items, picked) {
    const ids = new Set(items.map(({ id }) => id));
    for (const [id, row] of this.rows) if (!ids.has(id) && this.rows.delete(id)) row.remove();
    const focused = document.activeElement, tabStop = ids.has(picked) ? picked : items[0]?.id;
    items.forEach((item, place) => {
      const texts = this.cells(item), row = this.rows.get(item.id) ?? this.add(item.id, texts.length);
      texts.forEach((text, k) => setText(row.cells[k + 1], `${text ?? ""}`));
      row.cells[1].classList.toggle("bad", /late|stranded|crashed|silent|absent|pending/.test(texts[0]));
      const button = row.cells[0].firstChild;
      button.setAttribute("aria-pressed", item.id === picked);
      button.tabIndex = item.id === tabStop ? 0 : -1; // the arrow keys reach the other rows
      if (this.body.children[place] !== row) this.body.insertBefore(row, this.body.children[place] ?? null);
    });
    if (focused !== document.activeElement && focused.isConnected) focused.focus({ preventScroll: true });
  }

  add(id, count) {
    const button = element("button", { ariaLabel: `${this.noun} ${id}`, onclick: () => this.onPick(id) }, `${id}`);
    const cells = Array.from({ length: count }, () => element("td"));
    const row = element("tr", { id: `${this.noun}-${id}` }, element("td", {}, button), ...cells);
    this.rows.set(id, row);
    return row;
  }
}

function robotCells({ state, duty, pending, jobs, charge, last_contact: ago, why }) {
  const note = pending ? `${pending} pending` : duty === "working" || duty === state ? "" : duty;
  const heard = ago === null ? "never" : ago < 1 ? "now" : `${Math.round(ago)} s ago`;
  return [note ? `${state} (${note})` : state, jobs.join(", "), charge === null ? "" : `${Math.round(100 * charge)}%`, heard, why];
}

function jobCells({ state, late, robot, priority, due, name, key }, time) {
  const dueIn = due === null || state === "done" || state === "removed" ? "" : `${Math.round(due - time)} s`;
  return [late ? `${state} (late)` : state, robot, priority || "", dueIn, name || key];
}

/** Return ascending ids as "robots 0 to 5, 7". */
function namedRobots(ids) {
  const runs = [];
  for (const id of ids) {
    if (runs.at(-1)?.[1] === id - 1) runs.at(-1)[1] = id;
    else runs.push([id, id]);
  }
  const texts = runs.map(([a, b]) => (a === b ? a : `${a}${b === a + 1 ? "," : " to"} ${b}`));
  return `robot${ids.length === 1 ? "" : "s"} ${texts.join(", ")}`;
}
