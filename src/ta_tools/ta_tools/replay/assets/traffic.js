// One-way lanes, and where robots have waited, from the data that traffic.py packs.

const LABELLED_SPOTS = 3;

class Traffic {
  constructor(data) {
    Object.assign(this, data);
  }

  /** Draw the lanes, and a disc whose area is the time waited at each spot so far. */
  draw(scene, withWaits) {
    const { mission, pen } = scene, { t, colours } = mission;
    scene.paint(colours.muted, 0.7, 1.5);
    for (const line of this.arrows) scene.line(...line);
    if (!withWaits) return;
    const waited = ({ spans }) => spans.reduce((sum, [a, b]) => sum + Math.max(Math.min(b, t) - a, 0), 0);
    const spots = this.spots.map((spot) => [spot, waited(spot)]).filter(([, seconds]) => seconds);
    scene.paint(colours.waited, 0.35);
    for (const [spot, seconds] of spots) {
      scene.circle(spot, this.scale * Math.sqrt(seconds));
      pen.fill();
    }
    scene.paint(colours.waited, 1);
    for (const [spot, seconds] of spots.sort((a, b) => b[1] - a[1]).slice(0, LABELLED_SPOTS)) {
      scene.label(`${Math.round(seconds)} s`, spot, -1);
    }
  }
}
