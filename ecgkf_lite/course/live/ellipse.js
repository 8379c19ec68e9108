// Chapter 3: the belief about rate and trend, through predict and correct. A belief is [x0, x1, P00, P01, P11].

const STAGES = [
  ["model", "<b>Predict.</b> F tilts the belief, since a high trend leads to a high rate."],
  ["model", "<b>Predict.</b> Q adds variance to the trend."],
  ["estimate", "<b>Correct.</b> The reading pulls the belief over, and shrinks it."],
];

function beliefsAtEachStage([[a, b], [c, d]], first, q, r, readings) {
  const beliefs = [first];
  for (const z of readings) {
    let [x, v, p00, p01, p11] = beliefs.at(-1);
    [x, v] = [a * x + b * v, c * x + d * v];
    [p00, p01, p11] = [
      a * a * p00 + 2 * a * b * p01 + b * b * p11,
      a * c * p00 + (a * d + b * c) * p01 + b * d * p11,
      c * c * p00 + 2 * c * d * p01 + d * d * p11,
    ];
    beliefs.push([x, v, p00, p01, p11], [x, v, p00, p01, p11 += q]);
    const g0 = p00 / (p00 + r), g1 = p01 / (p00 + r);
    beliefs.push([x + g0 * (z - x), v + g1 * (z - x), p00 - g0 * p00, p01 - g0 * p01, p11 - g1 * p01]);
  }
  return beliefs;
}

// Two standard deviations from the mean, by the Cholesky factor.
function outline([x, v, p00, p01, p11]) {
  const turn = spaced(0, 2 * Math.PI, 91), l00 = Math.sqrt(p00), l10 = p01 / l00, l11 = Math.sqrt(p11 - l10 ** 2);
  return [turn.map(t => x + 2 * l00 * Math.cos(t)), turn.map(t => v + 2 * (l10 * Math.cos(t) + l11 * Math.sin(t)))];
}

function start(box, { F, first, pushStd, readingStd, readings }) {
  const state = { step: 0, pushStd, readingStd, readings }, last = 3 * readings.length;
  const compute = s => ({ beliefs: beliefsAtEachStage(F, first, s.pushStd ** 2, s.readingStd ** 2, s.readings) });

  const stage = new Stage(box, 24, state, compute, (stage, { beliefs }) => {
    const from = Math.max(0, Math.ceil(state.step) - 1), share = state.step - from, beat = Math.floor(from / 3);
    const now = beliefs[from].map((value, i) => value + share * (beliefs[from + 1][i] - value));
    const [role, words] = state.step ? STAGES[from % 3] : ["estimate", "<b>Start.</b> The belief before any reading. Press Next."];
    const panel = new Panel(stage, 0, 1, {
      x: [90, 135], y: [-6, 6], xticks: [90, 100, 110, 120, 130], yticks: [-4, -2, 0, 2, 4],
      xlabel: "rate (bpm)", ylabel: "trend (bpm a beat)", title: `Beat ${beat + 1} of ${readings.length}`,
    });
    const z = readings[beat], [left, right] = [z - 2 * state.readingStd, z + 2 * state.readingStd], inUse = from % 3 === 2;
    panel.fill([left, right, right, left], [-6, -6, 6, 6], "accent", inUse ? 0.11 : 0.04);
    panel.line([z, z], [-6, 6], "accent", inUse ? 2 : 1);
    const trail = [...beliefs.slice(0, from + 1), now];
    panel.line(trail.map(belief => belief[0]), trail.map(belief => belief[1]), "observation", 1.5);
    panel.line(...outline(beliefs[from]), "observation", 1.5, "5 5");
    panel.fill(...outline(now), role);
    panel.line(...outline(now), role, 2.5);
    panel.dot(now[0], now[1], role);
    panel.text(z, -5, "reading", z > 125 ? "end" : "start", z > 125 ? -16 : 16);
    panel.handle("the reading", z, -5, "accent", x => { readings[beat] = x; stage.set({}); });
    return words;
  });

  let goal = 0;
  const go = step => stage.glide({ step: goal = step }, step ? 700 : 1);
  stage.button("Back", () => go(Math.max(0, goal - 1)));
  stage.button(() => goal === last ? "Again" : "Next", () => go(goal === last ? 0 : goal + 1));
  stage.slider("√Q: the pushes", "pushStd", 0.1, 3, x => shown(x, 2), { log: true });
  stage.slider("√R: the jitter", "readingStd", 0.5, 16, x => `${shown(x, 1)} bpm`, { log: true });
  return stage;
}
