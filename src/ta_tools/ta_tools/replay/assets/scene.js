// Draws the mission on the canvas. Lengths here are CSS pixels unless they come from the mission.

const RIPPLE_SHARE = 1 / 50, MOST_RIPPLES = 30; // of the mission's time; at once, on average

/** Draw glyphs of style.py on `canvas`, which is cut to fit them. */
function sprite(canvas, glyphs, radius) {
  const pen = canvas.getContext("2d"), pixels = radius * devicePixelRatio;
  canvas.width = canvas.height = 2 * Math.ceil(1.65 * pixels);
  const middle = canvas.width / 2;
  pen.lineWidth = clamp(radius / 4, 0.8, 1.6) * devicePixelRatio;
  for (const { outline, filled, colour } of glyphs) {
    pen.beginPath();
    for (const [x, y] of outline) pen.lineTo(middle + x * pixels, middle - y * pixels);
    pen.closePath();
    pen.fillStyle = pen.strokeStyle = colour;
    if (filled) pen.fill();
    else pen.stroke();
  }
  return canvas;
}

class Scene {
  constructor(canvas, mission, camera) {
    Object.assign(this, { canvas, mission, camera, colours: mission.colours });
    this.pen = canvas.getContext("2d", { alpha: false });
  }

  /** Draw the `layers` that are on, the `links` between robots, and the `picked` robot. */
  draw(layers, links, picked) {
    const { pen, mission, colours } = this;
    this.prepare();
    this.paint(colours.background, 1).fillRect(0, 0, this.camera.width, this.camera.height);
    const floor = this.rectangle(mission.arena).map(Math.round); // whole pixels fill fastest
    this.paint(colours.floor, 1).fillRect(...floor);

    pen.save();
    pen.beginPath();
    pen.rect(...floor);
    pen.clip();
    if (layers.sensed) this.sensedGround();
    if (layers.cells) mission.grids.forEach((grid, k) => this.grid(grid, mission.grids.length - k));
    if (layers.ranges) {
      this.paint(colours.link, 0.16);
      for (const robot of mission.live) this.circle(robot, mission.rComm);
    }
    if (mission.walls) this.walls();
    this.paint(colours.clutter, 1);
    for (const cylinder of mission.clutter) this.circle(cylinder, cylinder.radius);
    pen.restore();
    this.paint(colours.wall, 1).strokeRect(...floor);

    mission.traffic.draw(this, layers.waits);
    mission.work?.drawFloor(this, layers.jobs);
    this.paint(colours.link, 0.7);
    for (const [a, b] of links) this.line(a, b);
    this.paint(colours.route, picked ? 0.25 : 0.55);
    if (layers.routes) for (const robot of mission.robots) this.route(robot);
    mission.roles.forEach(({ colour, used }, role) => {
      if (!used) return;
      const robots = mission.robots.filter((robot) => robot.role === role);
      this.paint(colour, picked ? 0.3 : 0.5);
      if (layers.trails) this.trails(role);
      this.paint(colour, 0.8, 1, [3, 4]);
      if (layers.goals) for (const robot of robots) if (robot.goal) this.line(robot, robot.goal);
      this.paint(colour, 0.8);
      for (const robot of robots) {
        if (robot.radius * this.camera.scale > this.size) this.circle(robot, robot.radius);
      }
    });
    if (picked) this.spotlight(picked);
    if (mission.dynamic && mission.t < mission.duration) this.ripples();

    this.paint(colours.muted, 1);
    this.marks();
    mission.work?.drawGauges(this);
    this.paint(colours.muted, 1);
    if (layers.names) {
      for (const target of mission.targets) {
        if (target.name && mission.shows(target)) this.caption(target.name, target);
      }
    }
    if (layers.ids) {
      mission.targets.forEach((target, id) => {
        if (mission.shows(target)) this.label(`${mission.noun[0].toUpperCase()}${target.id ?? id}`, target, -1);
      });
      this.paint(colours.text, 1);
      mission.robots.forEach((robot, id) => this.label(id, robot, 1));
    }
    if (picked) {
      this.paint(colours.text, 1, 2);
      this.circle(picked, (1.5 * this.size + 4) / this.camera.scale);
      this.label(mission.robots.indexOf(picked), picked, 1);
    }
    this.ruler();
  }

  /** Match the canvas to its pixels, and each glyph's size to the room that it has. */
  prepare() {
    const { canvas, camera, mission, pen } = this, ratio = devicePixelRatio;
    const width = Math.round(camera.width * ratio), height = Math.round(camera.height * ratio);
    if (canvas.width !== width) canvas.width = width;
    if (canvas.height !== height) canvas.height = height;
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.font = "11px system-ui, sans-serif";
    pen.lineJoin = "round";
    const [, , across, down] = this.rectangle(mission.arena);
    const sizeOf = ({ crowd }) => {
      const room = Math.max(Math.sqrt((across * down) / crowd), across / crowd, down / crowd);
      return Math.round(clamp(room / 3.5, 3, 12)) / 2;
    };
    const sizes = `${ratio} ${[...mission.roles, ...mission.states].map(sizeOf)}`;
    if (sizes === this.sizes) return;
    Object.assign(this, { sizes, ratio, size: sizeOf(mission.roles[mission.arrived]) });
    const bitmap = (...glyphs) =>
      sprite(new OffscreenCanvas(1, 1), glyphs, sizeOf(glyphs[0])).transferToImageBitmap();
    this.robotSprites = mission.roles.map((glyph) => bitmap(glyph));
    this.targetSprites = mission.states.map((glyph) => bitmap(glyph));
    this.parkedSprite = bitmap(mission.states[mission.served], mission.roles[mission.arrived]);
  }

  /** Draw the ground that has been within `r_sense` of a robot. */
  sensedGround() {
    const { pen, mission, camera } = this, [, , across, down] = this.rectangle(mission.arena);
    const reach = Math.min(mission.rSense * camera.scale, across + down);
    this.paint(this.colours.sensed, 1, 2 * reach).lineCap = "round";
    for (const robot of mission.robots) {
      this.trail(robot);
      pen.beginPath();
      pen.arc(camera.screenX(robot.x), camera.screenY(robot.y), reach, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /** Draw the map's blocked cells. */
  walls() {
    const { pen, camera, mission } = this;
    const { bitmap, box } = mission.walls.image(camera.inView(), 1 / (camera.scale * this.ratio));
    this.paint(this.colours.wall, 1).imageSmoothingEnabled = false;
    pen.drawImage(bitmap, ...this.rectangle(box));
  }

  /** Draw the lines of a grid that are in view. `rank` is 1 for the finest grid. */
  grid({ box, columns, rows }, rank) {
    const { pen, colours, camera: { width, height } } = this;
    const [left, top, across, down] = this.rectangle(box);
    const rule = (start, step, count, limit, draw) => {
      if (step < 4) return;
      const first = Math.max(1, Math.ceil(-start / step));
      const end = Math.min(count, (limit - start) / step);
      for (let k = first; k < end; k++) draw(Math.round(start + k * step));
    };
    this.paint(colours.wall, Math.min(1, 0.1 + 0.22 * rank));
    rule(left, across / columns, columns, width, (x) => pen.fillRect(x, 0, 1, height));
    rule(top, down / rows, rows, height, (y) => pen.fillRect(0, y, width, 1));
  }

  /** Draw one robot's ranges, links, goal, route and whole path. */
  spotlight(robot) {
    const { mission, colours } = this, { colour } = mission.roles[robot.role];
    if (robot.role !== mission.crashed) {
      this.paint(colours.text, 0.45);
      if (!mission.byRegion) {
        this.circle(robot, mission.rComm);
        for (const other of mission.neighbours(robot)) this.line(robot, other);
      }
      this.paint(mission.states[mission.found].colour, 0.7, 1, [2, 5]);
      if (mission.rSense !== null) this.circle(robot, mission.rSense);
    }
    this.paint(colours.text, 0.2, 2);
    this.path(robot, 0, robot.path.t.length - 1);
    this.paint(colours.text, 0.9, 2);
    if (robot.path.t.length > 1) this.trail(robot);
    this.paint(colours.route, 1, 2);
    this.route(robot);
    this.paint(colour, 1, 2, [5, 4]);
    if (robot.goal) this.line(robot, robot.goal);
  }

  /** Draw a ring that widens and fades round each target that has just appeared or been visited. */
  ripples() {
    const { mission, camera } = this, { t, targets, states } = mission;
    const lasts = mission.duration * Math.min(RIPPLE_SHARE, MOST_RIPPLES / targets.length);
    for (const target of targets) {
      const since = t >= target.vanishedAt ? target.vanishedAt : target.appearedAt;
      const age = (t - since) / lasts;
      if (since === 0 || age >= 1 || !mission.shows(target)) continue;
      this.paint(states[target.state].colour, 1 - age, 1.5);
      this.circle(target, ((1.5 + 2 * age) * this.size) / camera.scale);
    }
  }

  ruler() {
    const { pen, camera } = this, most = 110 / camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * [5, 2, 1].find((step) => step * power <= most * 1.001);
    this.paint(this.colours.muted, 1);
    pen.fillRect(MARGIN, camera.height - 14, length * camera.scale, 2);
    pen.textAlign = "left";
    pen.fillText(`${+length.toPrecision(1)} m`, MARGIN, camera.height - 19);
  }

  paint(colour, alpha, width = 1, dashes = []) {
    const { pen } = this;
    pen.fillStyle = pen.strokeStyle = colour;
    pen.globalAlpha = alpha;
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    return pen;
  }

  rectangle([xmin, ymin, xmax, ymax]) {
    const { camera } = this, size = [xmax - xmin, ymax - ymin].map((side) => side * camera.scale);
    return [camera.screenX(xmin), camera.screenY(ymax), ...size];
  }

  line(from, to) {
    const { pen, camera } = this;
    pen.beginPath();
    pen.moveTo(camera.screenX(from.x), camera.screenY(from.y));
    pen.lineTo(camera.screenX(to.x), camera.screenY(to.y));
    pen.stroke();
  }

  circle({ x, y }, radius) {
    const { pen, camera } = this;
    pen.beginPath();
    pen.arc(camera.screenX(x), camera.screenY(y), radius * camera.scale, 0, 2 * Math.PI);
    pen.stroke();
  }

  /** Draw what the fleet has driven so far in one role. */
  trails(wanted) {
    for (const robot of this.mission.robots) {
      for (const [role, first, last] of robot.stretches) {
        if (role !== wanted || first > robot.corner) continue;
        if (last > robot.corner) this.trail(robot, first);
        else this.path(robot, first, last);
      }
    }
  }

  /** Draw straight lines from a robot through the stops that it has left. */
  route(robot) {
    const { pen, camera } = this, { x, y } = robot.routes, [first, end] = robot.stopsLeft;
    if (first === end) return;
    pen.beginPath();
    pen.moveTo(camera.screenX(robot.x), camera.screenY(robot.y));
    for (let k = first; k < end; k++) pen.lineTo(camera.screenX(x[k]), camera.screenY(y[k]));
    pen.stroke();
  }

  /** Draw a robot's path from the corner `first` to where it is now. */
  trail(robot, first = 0) {
    this.path(robot, first, robot.corner, robot);
  }

  path(robot, first, last, end = null) {
    const { pen, camera } = this, { x, y } = robot.path;
    pen.beginPath();
    for (let k = first; k <= last; k++) pen.lineTo(camera.screenX(x[k]), camera.screenY(y[k]));
    if (end) pen.lineTo(camera.screenX(end.x), camera.screenY(end.y));
    pen.stroke();
  }

  /** Draw the robots and targets. Sprites on whole device pixels are copied, not resampled. */
  marks() {
    const { pen, camera, mission, ratio } = this;
    const stamp = (image, { x, y }) => {
      const half = image.width / 2, left = camera.screenX(x) * ratio - half;
      pen.drawImage(image, Math.round(left), Math.round(camera.screenY(y) * ratio - half));
    };
    // Stamps are most of a large fleet's frame, so a robot right on its target shares one with it.
    const parked = new Set(), others = [], near = 0.5 / (camera.scale * ratio);
    for (const robot of mission.robots) {
      const target = mission.targets[robot.target];
      const home = robot.role === mission.arrived && target?.state === mission.served;
      if (home && Math.hypot(robot.x - target.x, robot.y - target.y) < near) parked.add(target);
      else others.push(robot);
    }
    pen.save();
    pen.resetTransform();
    pen.imageSmoothingEnabled = false;
    for (const target of mission.targets) {
      if (!mission.shows(target)) continue;
      stamp(parked.has(target) ? this.parkedSprite : this.targetSprites[target.state], target);
    }
    for (const robot of others) stamp(this.robotSprites[robot.role], robot);
    pen.restore();
  }

  /** Write above a point that is in view, and keep the text on the canvas. */
  caption(text, { x, y }) {
    const { pen, camera } = this, across = camera.screenX(x), down = camera.screenY(y);
    if (across < 0 || across > camera.width || down < 0 || down > camera.height) return;
    const half = pen.measureText(text).width / 2 + 2;
    pen.textAlign = "center";
    const gap = 1.5 * this.size + 4, line = down - gap < 11 ? down + gap + 8 : down - gap;
    pen.fillText(text, clamp(across, half, camera.width - half), line);
  }

  /** Write beside a point: above and to the right for `side` 1, opposite for -1. */
  label(text, { x, y }, side) {
    const { pen, camera } = this, gap = side * (1.5 * this.size + 4);
    pen.textAlign = side > 0 ? "left" : "right";
    pen.fillText(text, camera.screenX(x) + gap, camera.screenY(y) - gap + 4);
  }
}
