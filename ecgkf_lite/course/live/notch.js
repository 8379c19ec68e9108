// Chapter 6: the Kalman notch, with R = 1. Its state is the hum now and a sample ago, and c is 2 cos Ω₀.

const SETTLING_STEPS = 40000;  // some twenty time constants of the narrowest notch on offer

function advance([p00, p01, p11], c, q) {
  [p00, p01, p11] = [c * c * p00 - 2 * c * p01 + p11 + q, c * p00 - p01, p00];
  const g0 = p00 / (p00 + 1), g1 = p01 / (p00 + 1);
  return [g0, g1, p11 - g1 * p01];  // the new P. Since R = 1, its first row is also the gain.
}

function withoutHum(y, c, q, vague) {
  let now = 0, before = 0, P = [vague, 0, vague];
  return y.map(sample => {
    [now, before] = [c * now - before, now];
    P = advance(P, c, q);
    const innovation = sample - now;
    now += P[0] * innovation;
    before += P[1] * innovation;
    return sample - now;
  });
}

// The size of the settled response, at angles in radians a sample.
function response(angles, c, q) {
  let P = [1, 0, 1];
  for (let k = 0, old = 0; k < SETTLING_STEPS && P[0] !== old; k++) [old, P] = [P[0], advance(P, c, q)];
  const [g0, g1] = P;
  const size = (a, b, w) => Math.hypot(1 + a * Math.cos(w) + b * Math.cos(2 * w), a * Math.sin(w) + b * Math.sin(2 * w));
  return angles.map(w => (1 - g0) * size(-c, 1, w) / size(-c * (1 - g0) - g1, 1 - g0, w));
}

function start(box, { clean, hum, fs, mains, q, vague, view, change }) {
  const angle = hertz => 2 * Math.PI * hertz / fs, c = 2 * Math.cos(angle(mains));
  const hertz = spaced(mains - 15, mains + 15, 601), noisy = clean.map((x, k) => x + hum[k]);
  const inView = values => values.slice(view[0] * fs), t = inView(clean.map((_, k) => k / fs));
  const compute = ({ q }) => ({ cleaned: withoutHum(noisy, c, q, vague), response: response(hertz.map(angle), c, q) });

  const stage = new Stage(box, 31, { q }, compute, (stage, { cleaned, response }) => {
    const edge = side => Math.acos((c - side * Math.sqrt(stage.state.q)) / 2) * fs / (2 * Math.PI);
    const top = new Panel(stage, 0, 0.38, {
      x: [hertz[0], hertz.at(-1)], y: [0, 1.05], xticks: [-10, -5, 0, 5, 10].map(step => mains + step), yticks: [0, 0.5, 1],
      xlabel: "frequency (Hz)", ylabel: "response", title: "What the notch lets through",
    });
    top.under(hertz, response, "estimate", 0.12);
    top.line(hertz, response, "estimate", 2.5);
    top.handle("the notch's edge", edge(1), response[hertz.findIndex(f => f >= edge(1))], "estimate",
      f => stage.set({ q: clamp((c - 2 * Math.cos(angle(Math.max(f, mains)))) ** 2, 1e-6, 0.1) }));

    const xticks = spaced(...view, view[1] - view[0] + 1), error = inView(cleaned.map((x, k) => 1000 * (x - clean[k])));
    const title = `${key("observation", "with hum")} &#160; ${key("estimate", "after the notch")}`;
    const middle = new Panel(stage, 0.38, 0.64, { x: view, y: [-0.8, 1.9], xticks, yticks: [0, 1], ylabel: "ECG (mV)", title });
    middle.line(t, inView(noisy), "observation", 0.8);
    middle.line(t, inView(cleaned), "estimate", 1.4);
    const bottom = new Panel(stage, 0.65, 1, { x: view, y: [-160, 160], xticks, yticks: [-100, 0, 100], xlabel: "time (s)", ylabel: "error (µV)" });
    bottom.line(t, error, "estimate", 1);
    bottom.line([change, change], [-160, 160], "accent", 1.5, "4 4");
    bottom.text(change, 135, "the hum grows", "end", -6);
    return `The notch is about <b>${shown(edge(1) - edge(-1), 1)} Hz</b> wide. The error in view is <b>${shown(Math.sqrt(mean(error.map(e => e * e))))} µV</b> RMS.`;
  });
  stage.slider("process noise q, with R = 1", "q", 1e-6, 0.1, x => String(Number(x.toPrecision(2))), { log: true });
  return stage;
}
