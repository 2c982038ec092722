// The page's state (time, layers, the picked robot), its controls, and its start.

const PLAY_SECONDS = 20; // how long a whole mission plays at the speed "auto"
const FRESH_LINKS = 300, LINKS_KEPT = 100; // robots; milliseconds

class Player {
  constructor(mission) {
    Object.assign(this, { mission, t: 0, playing: false, picked: null, following: false });
    const canvas = byId("map");
    this.camera = new Camera(canvas, mission.arena, {
      onChange: () => this.redraw(),
      onTap: (x, y) => this.pickAt(x, y),
    });
    this.scene = new Scene(canvas, mission, this.camera);
    this.panel = new Panel(mission, (t) => this.seek(t));
    mission.work?.chart(mission.duration, (id, t) => {
      this.choose(id);
      this.seek(t);
    });
    this.layers = mission.layers;
    addLayerBoxes(this.layers, () => this.redraw());
    this.addRates();
    this.addControls();
    this.addKeys();
    this.pick(null);
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  /** Ask for one frame. A paused page does no work. */
  redraw() {
    this.request ??= requestAnimationFrame((now) => {
      this.frame(now);
      this.request = null;
      if (this.playing) this.redraw();
    });
  }

  frame(now) {
    const { mission, picked, layers } = this;
    if (this.playing) {
      const elapsed = Math.min(now - (this.before ?? now), 500) / 1000; // a hidden tab waits
      this.before = now;
      const rate = byId("rate").value;
      if (rate === "auto") this.t = mission.paced(this.t, elapsed / PLAY_SECONDS);
      else this.t = Math.min(this.t + elapsed * rate, mission.duration);
      if (this.t === mission.duration) this.play(false);
    }
    mission.seek(this.t);
    if (picked && this.following) this.camera.centreOn(picked.x, picked.y);
    const radio = layers.links ? this.radio(now) : null;
    if (this.camera.width) this.scene.draw(layers, radio?.pairs ?? [], picked);
    this.panel.update(radio, picked);
  }

  /** Return the links. Finding them takes every pair, so a large fleet in play reuses them. */
  radio(now) {
    const reuse = this.playing && this.mission.robots.length > FRESH_LINKS;
    if (!(reuse && now < this.links?.until)) {
      this.links = { ...this.mission.radio(), until: now + LINKS_KEPT };
    }
    return this.links;
  }

  play(playing) {
    if (playing && this.t === this.mission.duration) this.t = 0;
    Object.assign(this, { playing, before: null, links: null });
    setText(byId("play"), playing ? "Pause" : "Play");
    this.redraw();
  }

  seek(t) {
    this.t = clamp(t, 0, this.mission.duration);
    this.play(false);
  }

  pick(id) {
    this.picked = this.mission.robots[id] ?? null;
    this.panel.pick(this.picked);
    this.follow(this.following);
  }

  /** Pick a robot, and show its id in the box where one can be typed. */
  choose(id) {
    byId("robot").value = id ?? "";
    this.pick(id);
  }

  /** Pick the robot nearest to a pixel; of several on one spot, each in turn. */
  pickAt(x, y) {
    const { camera, mission: { robots } } = this;
    const ids = robotsAt(camera, robots, x, y);
    const current = robots.indexOf(this.picked);
    this.choose(ids.find((id) => id > current) ?? ids[0]);
  }

  pickNext(step) {
    const { robots } = this.mission, id = robots.indexOf(this.picked);
    this.choose((Math.max(id, step > 0 ? -1 : 0) + step + robots.length) % robots.length);
  }

  seekChange(step) {
    const times = this.picked?.changes.t ?? [];
    const t = step > 0 ? times.find((t) => t > this.t) : times.findLast((t) => t < this.t);
    if (t !== undefined) this.seek(t);
  }

  follow(following) {
    this.following = following && this.picked !== null;
    byId("follow").setAttribute("aria-pressed", this.following);
    if (this.following && this.camera.zoom === 1) this.camera.zoomBy(3);
    this.redraw();
  }

  addRates() {
    const wanted = (this.mission.duration || PLAY_SECONDS) / PLAY_SECONDS;
    const rate = (k) => +([1, 2, 5][((k % 3) + 3) % 3] * 10 ** Math.floor(k / 3)).toPrecision(1);
    const middle = Math.round(3 * Math.log10(wanted));
    for (let k = Math.min(middle - 5, 0); k <= Math.max(middle + 3, 0); k++) {
      byId("rate").append(new Option(`${rate(k)}×`, rate(k)));
    }
  }

  addControls() {
    const { camera, mission } = this;
    byId("scrub").max = mission.duration;
    byId("robot").max = mission.robots.length - 1;
    byId("scrub").oninput = ({ target }) => {
      // The slider rounds its value, so its end can fall just short of the mission's.
      this.seek(target.value > mission.duration * (1 - 1e-9) ? Infinity : +target.value);
    };
    byId("robot").oninput = ({ target }) => this.pick(target.valueAsNumber);
    byId("play").onclick = () => this.play(!this.playing);
    byId("follow").onclick = () => this.follow(!this.following);
    byId("clear").onclick = () => this.choose(null);
    addZoomButtons(camera);
  }

  addKeys() {
    const { camera, mission } = this;
    const press = (id) => () => byId(id).click();
    const skip = (sign) => (event) =>
      this.seek(this.t + sign * mission.duration * (event.shiftKey ? 0.1 : 0.01));
    const actions = {
      " ": press("play"),
      arrowleft: skip(-1),
      arrowright: skip(1),
      home: () => this.seek(0),
      end: () => this.seek(Infinity),
      p: () => this.pickNext(-1),
      n: () => this.pickNext(1),
      ",": () => this.seekChange(-1),
      ".": () => this.seekChange(1),
      f: press("follow"),
      escape: () => this.choose(null),
      "+": press("zoom-in"),
      "=": press("zoom-in"),
      "-": press("zoom-out"),
      0: press("zoom-fit"),
      w: () => camera.pan(0, PAN_STEP),
      a: () => camera.pan(PAN_STEP, 0),
      s: () => camera.pan(0, -PAN_STEP),
      d: () => camera.pan(-PAN_STEP, 0),
    };
    addEventListener("keydown", (event) => {
      const key = event.key.toLowerCase(), { target } = event;
      if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, key)) return;
      // A control keeps the keys that are its own.
      if (key !== "escape" && target.matches("select, [type=number]")) return;
      if (key === " " && target.matches("button, summary, [type=checkbox]")) return;
      event.preventDefault();
      actions[key](event);
    });
  }
}

await start((data) => new Player(new Mission(data)));
