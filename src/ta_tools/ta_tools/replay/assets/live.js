// The live page: it asks its server for the status, shows it, and sends the operator's commands.

const POLL = 400, PATIENCE = 4000, COMMAND_PATIENCE = 8000; // milliseconds
const LEFT = ["scheduled", "open", "carried", "stranded"];
const OFFERED = { start: ["ready"], pause: ["running"], resume: ["paused"], reset: ["stopped"] };

class LivePage {
  constructor(mission) {
    Object.assign(this, { mission, status: null, robot: null, job: null, pickup: null, heardAt: null });
    this.camera = new Camera(byId("map"), mission.arena, {
      onChange: () => this.redraw(),
      onTap: (x, y) => this.tap(x, y),
    });
    this.scene = new Scene(byId("map"), mission, this.camera);
    const toggle = (name) => (id) => this.choose(name, this[name] === id ? null : id);
    this.robots = new Table(byId("robots"), "robot", robotCells, toggle("robot"));
    this.jobs = new Table(byId("jobs"), "job", (job) => jobCells(job, this.status.time), toggle("job"));
    const [xmin, ymin, xmax, ymax] = mission.arena;
    byId("stage").style.setProperty("--aspect", (xmax - xmin) / (ymax - ymin));
    this.digits = clamp(3 - Math.floor(Math.log10(Math.max(xmax - xmin, ymax - ymin))), 0, 9);
    document.title = `${mission.name}: live`;
    setText(byId("name"), mission.name);
    byId("places").append(...mission.places.map((name) => new Option(name)));
    if (!mission.work) {
      setText(byId("jobs-title"), "Targets");
      setText(byId("from-label"), "At");
      for (const id of ["to-field", "name-field", "robot-actions", "retry", "raise", "lower"]) byId(id).hidden = true;
    }
    addLayerBoxes(mission.layers, () => this.redraw());
    this.addControls();
    if (!this.token) this.answer("Watching only: commands need the whole address that was printed.");
    this.poll();
  }

  get token() {
    return new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
  }

  async poll() {
    let status = { lost: true };
    try {
      status = await (await fetch("status", { signal: AbortSignal.timeout(PATIENCE) })).json();
    } catch {
      // The server is gone; the page says so, and asks again.
    }
    try {
      if (status.run && status.run !== this.mission.name) location.reload(); // another floor, perhaps
      else this.take(status);
    } finally {
      setTimeout(() => this.poll(), POLL);
    }
  }

  take(status) {
    const isLost = !status.robots;
    document.body.classList.toggle("is-lost", isLost);
    byId("lost").hidden = !isLost;
    if (isLost) {
      const since = this.heardAt && `This is the mission as of ${this.heardAt.toLocaleTimeString()}. `;
      setText(byId("lost"), `No contact with the mission: robots may be moving. ${since ?? ""}Reconnecting.`);
    } else {
      Object.assign(this, { status, heardAt: new Date() });
      this.mission.take(status);
    }
    const state = isLost ? "lost" : status.state, stop = status.stop;
    const isUnconfirmed = state === "stopped" && stop.unconfirmed.length;
    setText(byId("status"), isUnconfirmed ? "stop not confirmed" : state);
    byId("status").className = `badge ${state}`;
    for (const [id, states] of Object.entries(OFFERED)) this.offer(byId(id), states.includes(state));
    this.showStop(stop, state);
    this.show();
  }

  /** Show or hide one of the mission's buttons. The focus moves on to the one that takes its place. */
  offer(button, isOffered) {
    if (!isOffered && document.activeElement === button) this.hadFocus = true;
    button.hidden = !isOffered;
    const next = byId("controls").querySelector("button:not([hidden], #estop)");
    if (this.hadFocus && next && next.id !== "reset") next.focus();
    this.hadFocus &&= !next;
  }

  /** Say which robots have confirmed a stop. With no server, none has. */
  showStop(stop, state) {
    if (state !== "lost" && state !== "stopped" && Date.now() > this.stopShownUntil) this.wantsStop = false;
    const { confirmed, unconfirmed } = stop ?? { confirmed: [], unconfirmed: [...this.mission.robots.keys()] };
    byId("stopped").hidden = !(state === "stopped" || this.wantsStop || confirmed.length);
    byId("stopped").classList.toggle("confirmed", !unconfirmed.length);
    const parts = [["NOT CONFIRMED", unconfirmed], ["Stopped", confirmed]].filter(([, ids]) => ids.length);
    setText(byId("stopped"), parts.map(([word, ids]) => `${word}: ${namedRobots(ids)}.`).join(" "));
  }

  show() {
    const { status, mission } = this;
    if (!status) return;
    const counts = [...LEFT, "late", "done"].filter((name) => status[name] || name === "open" || name === "done");
    setText(byId("headline"), `${status.time.toFixed(0)} s; ${counts.map((name) => `${status[name]} ${name}`).join(", ")}`);
    Object.assign(byId("reason"), { hidden: !status.reason || status.state === "running" });
    setText(byId("reason"), status.reason);
    byId("alert-box").hidden = !status.alerts.length;
    if (String(status.alerts) !== this.alerts) byId("alerts").replaceChildren(...status.alerts.map((text) => element("li", {}, text)));
    this.alerts = String(status.alerts);

    this.jobs.show(status.jobs, this.job);
    this.robots.show(status.robots, this.robot);
    const listed = status.jobs.filter(({ state }) => state !== "done" && state !== "removed").length;
    const more = LEFT.reduce((sum, name) => sum + status[name], 0) - listed;
    setText(byId("more-jobs"), more > 0 ? `and ${more} more, which are not drawn` : "");
    for (const [name, chosen] of [["job", this.chosenJob], ["robot", status.robots[this.robot]]]) {
      const noun = name === "job" ? mission.noun : name;
      setText(byId(`${name}-chosen`), chosen ? `${noun} ${chosen.id}` : `Choose a ${noun} by its id`);
      for (const button of byId(`${name}-actions`).querySelectorAll("button")) button.disabled = !chosen;
    }
    this.redraw();
  }

  get chosenJob() {
    return this.status?.jobs.find(({ id }) => id === this.job);
  }

  choose(name, id) {
    this[name] = id;
    this.show();
    byId(`${name}-${id}`)?.scrollIntoView({ block: "nearest" });
  }

  redraw() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      const { scene, mission, camera, chosenJob: job, pickup } = this;
      if (!camera.width) return;
      scene.draw(mission.layers, [], mission.robots[this.robot] ?? null);
      const stops = job ? job.x.map((x, k) => ({ x, y: job.y[k] })).slice(job.next_stop) : [];
      const carrier = job?.state !== "done" && mission.robots[job?.robot];
      scene.paint(mission.colours.text, 1, 2);
      [carrier, ...stops].filter(Boolean).reduce((from, to) => (from && scene.line(from, to), to), null);
      for (const point of [...stops, pickup, carrier]) if (point) scene.circle(point, 11 / camera.scale);
    });
  }

  /** A tap picks a robot; or, while adding, the pickup and then the drop. */
  tap(pixelX, pixelY) {
    const { camera, mission } = this;
    if (byId("draw").ariaPressed !== "true") {
      return this.choose("robot", robotsAt(camera, mission.robots, pixelX, pixelY)[0] ?? null);
    }
    const [x, y] = camera.pointAt(pixelX, pixelY).map((value) => +value.toFixed(this.digits));
    if (mission.work && !this.pickup) {
      this.pickup = { x, y };
      this.answer("Now choose the drop.");
      return this.redraw();
    }
    const { pickup } = this;
    this.draw(false);
    this.add(pickup ? [pickup.x, pickup.y] : [x, y], pickup && [x, y]);
  }

  draw(isOn) {
    this.pickup = null;
    byId("draw").ariaPressed = isOn;
    byId("map").classList.toggle("drawing", isOn);
    this.answer(isOn ? `Choose the ${this.mission.work ? "pickup" : "place"} on the map.` : "");
    this.redraw();
  }

  async add(from, to) {
    const job = { ...(to ? { from, to } : { place: from }), name: byId("job-name").value };
    const { ids, target } = await this.send("add", this.mission.work ? { job } : { place: from });
    if (ids?.length || target >= 0) this.choose("job", ids?.[0] ?? target);
  }

  async send(command, fields = {}) {
    let reply = { success: false, message: "No answer: the mission may or may not have the command." };
    this.answer(`Sending ${command}.`);
    try {
      const response = await fetch("command", {
        method: "POST",
        headers: { Authorization: `Bearer ${this.token}`, "Content-Type": "application/json" },
        body: JSON.stringify({ command, ...fields }),
        signal: AbortSignal.timeout(COMMAND_PATIENCE),
      });
      reply = await response.json();
    } catch {
      // The reply above stands.
    }
    this.answer(reply.success && command === "estop" ? "The stop was sent." : reply.message, !reply.success);
    return reply;
  }

  answer(text, isRefusal = false) {
    setText(byId("answer"), text);
    byId("answer").classList.toggle("refused", isRefusal);
  }

  addControls() {
    const { camera } = this, on = (id, action) => (byId(id).onclick = action);
    for (const id of Object.keys(OFFERED)) on(id, () => this.send(id));
    on("estop", () => {
      Object.assign(this, { wantsStop: true, stopShownUntil: Date.now() + COMMAND_PATIENCE });
      this.send("estop");
    });
    byId("reset").addEventListener("click", () => (this.wantsStop = false));
    for (const id of ["hold", "release", "charge", "retire"]) on(id, () => this.send(id, { id: this.robot }));
    for (const id of ["cancel", "retry"]) on(id, () => this.send(id, { id: this.job }));
    for (const [id, step] of [["raise", 1], ["lower", -1]]) {
      on(id, () => this.send("priority", { id: this.job, priority: this.chosenJob.priority + step }));
    }
    on("draw", () => this.draw(byId("draw").ariaPressed !== "true"));
    addZoomButtons(camera);
    const place = (id) => {
      const text = byId(id).value.trim(), numbers = text.split(/\s*,\s*|\s+/).map(Number);
      return numbers.length === 2 && numbers.every(Number.isFinite) ? numbers : text;
    };
    byId("add").onsubmit = (event) => {
      event.preventDefault();
      this.add(place("from"), place("to"));
    };
    const keys = {
      ArrowUp: () => camera.pan(0, PAN_STEP),
      ArrowDown: () => camera.pan(0, -PAN_STEP),
      ArrowLeft: () => camera.pan(PAN_STEP, 0),
      ArrowRight: () => camera.pan(-PAN_STEP, 0),
      "+": () => byId("zoom-in").click(),
      "-": () => byId("zoom-out").click(),
      0: () => camera.fit(),
    };
    byId("map").onkeydown = (event) => {
      if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    };
    addEventListener("keydown", ({ key }) => key === "Escape" && this.draw(false));
  }
}

await start((data) => new LivePage(new LiveMission(data)));
