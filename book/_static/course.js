// An equation that is too wide for the page shrinks to fit. If it would get too small, it scrolls, and says so.
(() => {
  const SMALLEST = 0.72;  // of the text's size
  const fit = () => {
    const equations = [...document.querySelectorAll("article .math")];
    for (const math of equations) {
      math.style.fontSize = "";
      math.classList.remove("scrolls");
    }
    const shares = equations.map(math => math.matches("div")
      ? math.clientWidth / math.scrollWidth
      : math.closest("p, li, dd, section").clientWidth / math.scrollWidth);
    equations.forEach((math, i) => {
      if (!(shares[i] < 1)) return;
      math.style.fontSize = `${Math.max(SMALLEST, 0.97 * shares[i])}em`;
      if (0.97 * shares[i] < SMALLEST) math.classList.add("scrolls");
    });
  };
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    let width;
    new ResizeObserver(([{ contentRect }]) => {
      if (width !== contentRect.width) requestAnimationFrame(fit);
      width = contentRect.width;
    }).observe(document.querySelector("article"));
    document.addEventListener("toggle", fit, true);  // a folded solution has no width until it opens
  });
})();
