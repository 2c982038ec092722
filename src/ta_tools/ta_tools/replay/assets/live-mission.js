// The running mission, in the shape that scene.js draws.

const MANY_ROBOTS = 60; // past it, ids and routes start off

class LiveMission extends Mission {
  constructor(data) {
    super(data);
    this.dynamic = false;
    for (const role of this.roles) role.used = true;
    const small = this.robots.length <= MANY_ROBOTS;
    this.layers = { goals: true, routes: small, jobs: true, ids: small, names: false };
  }

  /** Take a status from the server. */
  take({ time, robots, jobs }) {
    this.t = time;
    robots.forEach(({ x, y, state, route_x, route_y, load, charge }, id) => {
      const role = this.roles.findIndex(({ name }) => name === (state === "held" ? "waiting" : state));
      Object.assign(this.robots[id], {
        x,
        y,
        role: role < 0 ? this.crashed : role,
        goal: route_x.length ? { x: route_x[0], y: route_y[0] } : null,
        routes: { x: route_x, y: route_y },
        stopsLeft: [0, route_x.length],
        target: null,
      });
      if (!this.work) return;
      this.work.robots[id] = { t: [0], use: [0], load: [load], level: charge === null ? null : [charge] };
    });
    const states = { open: this.found, carried: this.carried, stranded: this.carried };
    const shown = jobs.filter(({ state }) => Object.hasOwn(states, state));
    this.targets = shown.map(({ id, name, state, x, y }) => ({ id, name, x: x[0], y: y[0], state: states[state] }));
    if (!this.work) return;
    this.work.jobs = shown.map(({ x, y, next_stop }) =>
      x.map((_, k) => ({ x: x[k], y: y[k], end: k < next_stop ? -1 : null })),
    );
  }
}
