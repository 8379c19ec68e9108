// Chapter 0: a prediction and a reading make an estimate.

function fuse({ prediction, predictionStd, reading, readingStd }) {
  const P = predictionStd ** 2, gain = P / (P + readingStd ** 2);
  return { gain, estimate: prediction + gain * (reading - prediction), std: Math.sqrt((1 - gain) * P) };
}

function start(box, { prediction, predictionStd, reading, readingStd, limits, stdLimits }) {
  const state = { prediction, predictionStd, reading, readingStd };
  const rates = spaced(...limits, 401), xticks = spaced(...limits, 7);
  const bell = (centre, std) => rates.map(x => Math.exp(-0.5 * ((x - centre) / std) ** 2) / std);

  return new Stage(box, 27, state, fuse, (stage, { gain, estimate, std }) => {
    const beliefs = [
      ["prediction", "model", state.prediction, state.predictionStd],
      ["reading", "accent", state.reading, state.readingStd],
      ["estimate", "estimate", estimate, std],
    ];
    const title = beliefs.map(([name, role]) => key(role, name)).join(" &#160; ");
    const curves = new Panel(stage, 0, 0.52, { x: limits, y: [0, 1.05 * Math.max(1 / std, 0.3)], xticks, title });
    const bars = new Panel(stage, 0.51, 1, { x: limits, y: [-2.3, 0.8], xticks, xlabel: "heart rate (beats a minute)" });
    beliefs.forEach(([name, role, centre, spread], i) => {
      curves.under(rates, bell(centre, spread), role, i === 2 ? 0.28 : 0.14);
      curves.line(rates, bell(centre, spread), role, i === 2 ? 3 : 2);
      bars.line([centre - spread, centre + spread], [-i, -i], role, 4);
      bars.dot(centre, -i, role, 11);
      const half = 72 / (bars.X(1) - bars.X(0));  // of the widest label
      bars.text(clamp(centre, limits[0] + half, limits[1] - half), -i, `${name} ${shown(centre, 1)} ± ${shown(spread, 1)}`, "middle", 0, 21);
      if (i === 2) return;
      const room = x => clamp(x, limits[0] + spread, limits[1] - spread);
      bars.handle(`the ${name}`, centre, -i, role, x => stage.set({ [name]: room(x) }));
      // On the curve's shoulder, so that it never hides the handle of the centre.
      const side = i ? 1 : -1, shoulder = Math.exp(-0.5) / spread;
      curves.line([centre, centre + side * spread], [shoulder, shoulder], role, 1.5, "2 4");
      curves.handle(`the ${name}'s standard deviation`, centre + side * spread, shoulder, role,
        x => stage.set({ [`${name}Std`]: clamp(side * (x - centre), ...stdLimits) }));
    });
    return `The gain is <b>${shown(gain, 2)}</b>: the estimate goes ${shown(100 * gain)} % of the way from the prediction to the reading.`;
  });
}
