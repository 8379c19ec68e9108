// The front page: chapter 9's EKF2 cleans an ECG as it scrolls by.

const PIXELS_A_SECOND = 240;  // of the trace
const PACE = 0.5;  // of real time: this heart is fast, and its waves are easier to follow slowed

// `q` holds the variances of the heights, widths and centres, then of ω and η. `r` holds those of the observations.
function ekf2({ kernels: [heights, widths, centres], omega, phase, fs, x0, P0 }, q, r, y) {
  const n = heights.length, estimate = [], std = [];
  let [theta, s] = x0, [[p00, p01], [, p11]] = P0;
  y.forEach((sample, k) => {
    const ahead = theta + omega[k] / fs;
    let bend = 0, slope = 0, q11 = q.at(-1);
    for (let i = 0; i < n; i++) {
      const u0 = wrap(theta - centres[i]) / widths[i], u1 = wrap(ahead - centres[i]) / widths[i];
      const e0 = Math.exp(-0.5 * u0 * u0), e1 = Math.exp(-0.5 * u1 * u1);
      const c0 = heights[i] * e0 * u0 / widths[i], c1 = heights[i] * e1 * u1 / widths[i];  // ∂g/∂cᵢ, which is -g′
      s += heights[i] * (e1 - e0);
      slope -= c1;
      bend += c0 - c1;
      q11 += q[i] * (e1 - e0) ** 2 + q[n + i] * (c1 * u1 - c0 * u0) ** 2 + q[2 * n + i] * (c1 - c0) ** 2;
    }
    const q00 = q.at(-2) / fs ** 2;
    p11 += bend * (2 * p01 + bend * p00) + q11 + q00 * slope ** 2;
    p01 += bend * p00 + q00 * slope;
    p00 += q00;

    // R is diagonal, so the phase and the ECG can correct one after the other.
    let g0 = p00 / (p00 + r[0]), g1 = p01 / (p00 + r[0]), nu = wrap(phase[k] - ahead);
    [theta, s, p00, p01, p11] = [ahead + g0 * nu, s + g1 * nu, g0 * r[0], g1 * r[0], p11 - g1 * p01];
    [g0, g1, nu] = [p01 / (p11 + r[1]), p11 / (p11 + r[1]), sample - s];
    [theta, s, p00, p01, p11] = [wrap(theta + g0 * nu), s + g1 * nu, p00 - g0 * p01, g0 * r[1], g1 * r[1]];
    estimate.push(s);
    std.push(Math.sqrt(p11));
  });
  return { estimate, std };
}

function start(box, data) {
  const { clean, noise, fs } = data;
  const q = data.qStd.map(std => std ** 2), squaredError = y => mean(y.map((x, k) => (x - clean[k]) ** 2));
  const compute = ({ noiseStd, qFactor }) => {
    const noisy = clean.map((x, k) => x + noiseStd * noise[k]);
    const run = ekf2(data, q.map(variance => qFactor * variance), [data.phaseStd ** 2, noiseStd ** 2], noisy);
    return { ...run, noisy, errors: [noisy, run.estimate].map(y => Math.sqrt(squaredError(y))) };
  };
  let time = 0, playing = !calm();

  const stage = new Stage(box, 22, { noiseStd: data.noiseStd, qFactor: 1 }, compute, (stage, { noisy, estimate, std, errors }) => {
    const x = [time, time + stage.width / PIXELS_A_SECOND], y = [-0.9, 2];
    const samples = Array.from({ length: Math.ceil((x[1] - x[0]) * fs) + 2 }, (_, i) => Math.floor(time * fs) + i);
    const t = samples.map(k => k / fs), looped = values => samples.map(k => values[k % values.length]);
    const axes = { x, y, xticks: spaced(0, 9.8, 50).map(step => Math.floor(time) + step).filter(at => at > x[0] && at < x[1]) };
    new Panel(stage, 0, 0.5, { ...axes, title: key("observation", "A real ECG, with noise added") }).line(t, looped(noisy), "observation", 1);
    const title = `${key("estimate", "After the Kalman filter")} &#160; ${key("truth", "without noise")}`;
    const panel = new Panel(stage, 0.5, 1, { ...axes, title }), middle = looped(estimate), spread = looped(std);
    const edge = side => middle.map((value, i) => value + 2 * side * spread[i]);
    panel.fill([...t, ...[...t].reverse()], [...edge(1), ...edge(-1).reverse()], "estimate", 0.22);
    panel.line(t, looped(clean), "truth", 0.8);
    panel.line(t, middle, "estimate", 2);
    const [before, after] = errors, gain = 20 * Math.log10(before / after);
    return `The error goes from ${shown(1000 * before)} to <b>${shown(1000 * after)} µV</b>, a ${gain < 0 ? "loss" : "gain"} of <b>${shown(Math.abs(gain), 1)} dB</b>.`;
  });
  stage.slider("noise", "noiseStd", 0.02, 0.6, std => `${shown(1000 * std)} µV`, { log: true });
  stage.slider("process noise Q", "qFactor", 1e-3, 1e3, factor => `× ${Number(factor.toPrecision(2))}`, { log: true });
  stage.button(() => playing ? "Pause" : "Play", () => { playing = !playing; stage.paint(); });

  let then = performance.now();
  const tick = now => {
    const { top, bottom } = box.getBoundingClientRect();
    if (playing && bottom > 0 && top < innerHeight) {
      time = (time + PACE * Math.max(0, now - then) / 1000) % (clean.length / fs);
      stage.paint();
    }
    then = now;
    stage.frame = requestAnimationFrame(tick);
  };
  tick(then);
  return stage;
}
