// A mission of jobs, from the data that work.py packs: its marks, and the chart of robots' time.

const LOW_CHARGE = 0.2, ROW_HEIGHT = 14, CHART_HEIGHT = 220; // a share; pixels, at most

class Work {
  constructor(data) {
    Object.assign(this, data);
  }

  /** Return what a robot is doing at `t`, its load, and its charge or null. */
  gauges(id, t) {
    const { t: times, use, load, level } = this.robots[id];
    const k = latest(times, t), next = Math.min(k + 1, times.length - 1);
    const share = clamp((t - times[k]) / (times[next] - times[k]) || 0, 0, 1);
    const charge = level && level[k] + share * (level[next] - level[k]);
    return { use: this.uses[use[k]].name, load: load[k], charge };
  }

  describe(id, t) {
    const { use, load, charge } = this.gauges(id, t);
    return `Now ${use}, load ${load}${charge === null ? "" : `, charge ${Math.round(100 * charge)}%`}.`;
  }

  /** Draw the chargers, and for each job that is not done a line through its stops that are left. */
  drawFloor(scene, withJobs) {
    const { mission, camera, size } = scene, metres = size / camera.scale;
    scene.paint(mission.colours.charger, 0.9, 1.5);
    for (const charger of this.chargers) scene.circle(charger, 2.2 * metres);
    if (!withJobs) return;
    scene.paint(mission.colours.route, 0.7, 1, [1, 3]);
    const left = this.jobs.flatMap((stops, job) => {
      const target = mission.targets[job], isOpen = mission.shows(target);
      if (!isOpen && target.state !== mission.carried) return [];
      const rest = stops.filter(({ end }) => end === null || mission.t < end);
      rest.slice(1).forEach((stop, k) => scene.line(rest[k], stop));
      return rest.slice(+isOpen);
    });
    scene.paint(mission.colours.route, 0.9);
    for (const stop of left) scene.circle(stop, 0.6 * metres);
  }

  /** Draw each robot's load on it, and its charge as a bar below it. */
  drawGauges(scene) {
    const { mission, camera, pen, size } = scene, { colours } = mission;
    mission.robots.forEach((robot, id) => {
      const { load, charge } = this.gauges(id, mission.t);
      const x = camera.screenX(robot.x), y = camera.screenY(robot.y);
      if (load > 0) scene.paint(colours.route, 1).fillRect(x - size / 2, y - size / 2, size, size);
      if (charge === null) return;
      const bar = [x - 2 * size, y + 1.5 * size + 2];
      scene.paint(colours.wall, 1).fillRect(...bar, 4 * size, 3);
      scene.paint(charge < LOW_CHARGE ? colours.lowCharge : colours.charger, 1);
      pen.fillRect(...bar, 4 * size * charge, 3);
    });
  }

  /** Fill the chart, with a row for each robot. A click gives `onPick` a robot and a time. */
  chart(duration, onPick) {
    const canvas = byId("time-chart"), count = this.robots.length;
    const row = Math.max(Math.floor(Math.min(ROW_HEIGHT, CHART_HEIGHT / count)), 1);
    Object.assign(canvas, { width: 960, height: row * count });
    const pen = canvas.getContext("2d"), scale = canvas.width / (duration || 1);
    const totals = this.uses.map(() => 0);
    this.robots.forEach(({ t, use }, id) => {
      for (let k = 0; k + 1 < t.length; k++) {
        totals[use[k]] += t[k + 1] - t[k];
        pen.fillStyle = this.uses[use[k]].colour;
        pen.fillRect(t[k] * scale, id * row, (t[k + 1] - t[k]) * scale, row - (row > 3));
      }
    });
    canvas.style.height = `${Math.min(canvas.height, CHART_HEIGHT)}px`;
    canvas.onclick = ({ offsetX, offsetY }) => {
      const id = Math.floor((count * offsetY) / canvas.clientHeight);
      onPick(clamp(id, 0, count - 1), (duration * offsetX) / canvas.clientWidth);
    };
    this.uses.forEach(({ name, colour }, use) => {
      const mark = element("span", {}, "■"), share = totals[use] / (count * duration || 1);
      mark.style.color = colour;
      const figure = element("span", { id: `share-${name}` }, `${Math.round(100 * share)}%`);
      if (totals[use]) byId("time-legend").append(element("li", {}, mark, name, figure));
    });
    byId("time").hidden = false;
  }
}
