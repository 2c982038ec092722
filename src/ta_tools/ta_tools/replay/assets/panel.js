// The text, legends and charts around the map. A run's text only ever goes in as `textContent`.

/** Return a function that writes numbers with about `figures` digits at the size of `largest`. */
function formatter(largest, figures) {
  const digits = clamp(figures - 1 - Math.floor(Math.log10(largest || 1)), 0, 12);
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return new Intl.NumberFormat("en", options).format;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

class Panel {
  constructor(mission, onSeek) {
    Object.assign(this, { mission, onSeek });
    const [xmin, ymin, xmax, ymax] = mission.arena;
    this.seconds = formatter(mission.duration, 4);
    this.metres = formatter(Math.max(mission.distance, mission.baseline[1]), 4);
    this.coordinate = formatter(Math.max(xmax - xmin, ymax - ymin), 4);
    byId("stage").style.setProperty("--aspect", (xmax - xmin) / (ymax - ymin));
    byId("clock").style.minWidth = `${2 * this.seconds(mission.duration).length + 4}ch`;
    this.header();
    this.robotCounts = this.legend("robot-legend", mission.roles);
    this.targetCounts = this.legend("target-legend", mission.states);
    const samples = mission.samples(240);
    this.distanceChart(samples.map(({ driven }) => driven));
    this.rolesChart(samples.map(({ roleCounts }) => roleCounts));
  }

  header() {
    const { name, headline, status, reason, facts, waits } = this.mission;
    document.title = `${name}: mission replay`;
    setText(byId("name"), name);
    setText(byId("headline"), headline);
    byId("status").hidden = false;
    byId("status").classList.toggle("complete", status === "complete");
    Object.assign(byId("reason"), { textContent: reason, hidden: status === "complete" });
    const waited = Object.entries(waits).map(([name, wait]) => `${name} ${wait.toFixed(1)}\xa0s`);
    setText(byId("waits"), waited.length ? `Whole run: ${waited.join(", ")}` : "");
    setText(byId("target-title"), `${this.mission.noun}s`);
    byId("service").hidden = !this.mission.dynamic;
    for (const [key, value] of facts) {
      byId("facts").append(element("dt", {}, key), element("dd", {}, value));
    }
  }

  /** List the glyphs that occur in this run, and return the nodes for their counts. */
  legend(id, glyphs) {
    return glyphs.map((glyph) => {
      const count = element("span", { id: `count-${glyph.name.replace(" ", "-")}` });
      const mark = sprite(element("canvas"), [glyph], 5.5);
      byId(id).append(element("li", { hidden: !glyph.used }, mark, glyph.name, count));
      return count;
    });
  }

  distanceChart(distances) {
    const { baseline: [name, length], duration } = this.mission;
    const top = Math.max(distances.at(-1), length) || 1;
    const line = distances.map((driven, k) => `${k / (distances.length - 1)} ${1 - driven / top}`);
    byId("distance-line").setAttribute("d", `M${line}`);
    byId("distance-area").setAttribute("d", `M${line}V1H0Z`);
    byId("baseline-line").setAttribute("d", `M0 ${1 - length / top}H1`);
    setText(byId("baseline"), `${name} ${this.metres(length)} m`);
    byId("distance-chart").ariaLabel = `Distance driven over time, against the ${name}`;
    byId("distance-chart").addEventListener("click", ({ clientX, currentTarget }) => {
      const { left, width } = currentTarget.getBoundingClientRect();
      this.onSeek((duration * (clientX - left)) / width);
    });
  }

  /** Stack the fleet's roles over time, behind the scrubber. */
  rolesChart(counts) {
    const chart = byId("roles-chart"), { roles, robots } = this.mission;
    const tops = counts.map(() => 0);
    roles.forEach(({ colour }, role) => {
      const band = document.createElementNS(chart.namespaceURI, "path");
      const edge = tops.map((top, k) => `${k / (tops.length - 1)} ${top / robots.length}`);
      band.setAttribute("d", `M${edge}V1H0Z`);
      band.setAttribute("fill", colour);
      if (counts.some((count) => count[role])) chart.append(band);
      counts.forEach((count, k) => (tops[k] += count[role]));
    });
  }

  /** Show what became of a robot and each of its changes; with no robot, how to pick one. */
  pick(robot) {
    const history = byId("history");
    history.replaceChildren();
    this.current = null;
    byId("follow").disabled = byId("clear").disabled = !robot;
    if (!robot) {
      const hint = `Click a robot, or type an id from 0 to ${this.mission.robots.length - 1}`;
      return setText(byId("robot-summary"), `${hint}, to see when and why it changed its goal.`);
    }
    const { changes, path, target, visits } = robot;
    const label = this.mission.targets[target]?.name, called = label ? ` (${label})` : "";
    const end = target === null ? "ended on no target" : `ended on target ${target}${called}`;
    const done = this.mission.work?.robots[this.mission.robots.indexOf(robot)].done;
    const visited = this.mission.visiting ? `visited ${counted(visits, "target")} in all` : end;
    const outcome = done === undefined ? visited : `did ${counted(done, "job")} in all`;
    const driven = this.coordinate(path.driven.at(-1));
    setText(byId("robot-summary"), `Drove ${driven} m and ${outcome}.`);
    changes.t.forEach((t, k) => {
      const { name, colour } = this.mission.roles[changes.role[k]], goal = changes.goal[k];
      const role = element("strong", {}, name);
      role.style.color = colour;
      const place = goal ? ` (${this.coordinate(goal.x)}, ${this.coordinate(goal.y)})` : "";
      const button = element(
        "button",
        { onclick: () => this.onSeek(t) },
        element("span", { className: "muted" }, `${this.seconds(t)} s`),
        element("span", {}, role, element("span", { className: "muted" }, place)),
        element("span", {}, changes.why[k]),
      );
      history.append(element("li", {}, button));
    });
  }

  update(radio, picked) {
    const { t, duration, driven, optimum, roleCounts, targetCounts } = this.mission;
    const { dynamic, status } = this.mission;
    setText(byId("clock"), `${this.seconds(t)} / ${this.seconds(duration)} s`);
    byId("scrub").value = t;
    byId("scrub").ariaValueText = `${this.seconds(t)} seconds`;
    byId("cursor").setAttribute("d", `M${duration ? t / duration : 0} 0V1`);
    setText(byId("driven"), `${this.metres(driven)} m`);
    const comparable = optimum && status === "complete";
    setText(byId("ratio"), comparable ? `${(driven / optimum).toFixed(2)} × the optimum` : "");
    roleCounts.forEach((count, k) => setText(this.robotCounts[k], `${count}`));
    targetCounts.forEach((count, k) => setText(this.targetCounts[k], `${count}`));
    const ending = this.mission.wasCutOff ? "cut off" : status;
    setText(byId("status"), dynamic && t < duration ? `ends ${ending}` : ending);
    setText(byId("progress"), this.progressText());
    setText(byId("radio"), this.radioText(radio));
    const { work, robots } = this.mission;
    byId("time-cursor").style.left = `${duration ? (100 * t) / duration : 0}%`;
    setText(byId("robot-now"), picked && work ? work.describe(robots.indexOf(picked), t) : "");
    if (picked) this.highlight(byId("history").children[picked.change].firstChild);
  }

  /** Say how many are served, of the targets that have appeared and were not removed. */
  progressText() {
    const { targetCounts: counts, served, removed, toCome, servedState, noun } = this.mission;
    const total = counted(counts.reduce((a, b) => a + b) - counts[removed] - counts[toCome], noun);
    const soFar = counts[toCome] ? " so far" : "";
    return `${counts[served].toLocaleString("en")} of ${total} ${servedState}${soFar}`;
  }

  radioText(radio) {
    if (this.mission.byRegion) return "This strategy's packets go by shared region, not by range.";
    if (!radio) return "";
    const thinned = radio.pairs.length < radio.count ? " A spanning forest is drawn." : "";
    return `${counted(radio.count, "link")}, ${counted(radio.groups, "group")}.${thinned}`;
  }

  highlight(button) {
    if (button === this.current) return;
    this.current?.removeAttribute("aria-current");
    this.current = button;
    button.setAttribute("aria-current", "true");
    const list = byId("history"), bottom = button.offsetTop + button.offsetHeight;
    list.scrollTop = clamp(list.scrollTop, bottom - list.clientHeight, button.offsetTop);
  }
}
