// Chapter 7: five Gaussian kernels, to be dragged onto a real beat.

const WAVES = [..."PQRST"];

// A Beat's parameters, as {heightP, ..., widthP, ..., centreT}.
const named = parameters => Object.fromEntries(
  ["height", "width", "centre"].flatMap((kind, i) => WAVES.map((wave, j) => [kind + wave, parameters[5 * i + j]])));

const kernel = (state, wave, phases) => phases.map(
  phase => state[`height${wave}`] * Math.exp(-0.5 * (wrap(phase - state[`centre${wave}`]) / state[`width${wave}`]) ** 2));

function total(state, phases) {
  const parts = WAVES.map(wave => kernel(state, wave, phases));
  return phases.map((_, k) => parts.reduce((sum, part) => sum + part[k], 0));
}

function start(box, { phase, beat, first, best }) {
  const x = [phase[0], phase.at(-1)], fine = spaced(...x, 700), xticks = [-2, -1, 0, 1, 2, 3];
  const compute = state => {
    const error = total(state, phase).map((g, k) => beat[k] - g);
    return { error, rms: Math.sqrt(mean(error.map(e => e * e))) };
  };
  const least = compute(named(best)).rms;
  let chosen = "T";

  const stage = new Stage(box, 29, named(first), compute, (stage, { error, rms }) => {
    const { state } = stage;
    const title = [key("truth", "real beat"), key("accent", "kernels"), key("model", "their sum")].join(" &#160; ");
    const top = new Panel(stage, 0, 0.72, { x, y: [-0.8, 2], xticks, yticks: [0, 1, 2], ylabel: "ECG (mV)", title });
    for (const wave of WAVES) top.under(fine, kernel(state, wave, fine), "accent", wave === chosen ? 0.4 : 0.18);
    top.line(phase, beat, "truth", 1.3);
    top.line(fine, total(state, fine), "model", 2.5);
    for (const wave of WAVES) {
      const centre = state[`centre${wave}`], height = state[`height${wave}`];
      top.text(centre, height, wave, "middle", wave === "Q" ? -19 : 19, height < 0 ? -8 : 8);
      top.handle(`the ${wave} kernel`, centre, height, "accent", (centre, height) => {
        chosen = wave;
        stage.set({ [`centre${wave}`]: centre, [`height${wave}`]: height });
      });
    }
    const bottom = new Panel(stage, 0.73, 1, { x, y: [-0.7, 0.7], xticks, yticks: [-0.5, 0, 0.5], xlabel: "phase θ (rad)", ylabel: "error (mV)" });
    bottom.under(phase, error, "observation", 0.35);
    bottom.line(phase, error, "quiet", 1);
    return `Your error is <b>${shown(1000 * rms)} µV</b> RMS. A least-squares fit reaches ${shown(1000 * least)}&nbsp;µV.`;
  });
  stage.slider(() => `width of the ${chosen} kernel`, () => `width${chosen}`, 0.03, 1, b => `${shown(b, 2)} rad`, { log: true });
  stage.button("Least squares", () => stage.glide(named(best), 1200));
  stage.button("Start again", () => stage.glide(named(first)));
  return stage;
}
