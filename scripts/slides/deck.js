// The maths is drawn first, because the rows of a derivation can become steps only once they exist.
window.MathJax = {
  options: { enableMenu: false, enableAssistiveMml: false },
  startup: {
    pageReady: () => MathJax.startup.defaultPageReady().then(() => {
      document.querySelectorAll(".sheet").forEach(numberSteps);
      document.querySelectorAll(".sheet .equation svg").forEach(svg => svg.style.maxWidth = "100%");
      document.querySelectorAll(".sheet:is(.idea, .exercise) .body").forEach(fit);
      if (location.search === "?print") return;
      document.querySelector(".flat").className = "reveal";
      return Reveal.initialize({
        width: 1280, height: 720, margin: 0, center: false, hash: true,
        transition: "none", controls: false, slideNumber: "c/t", plugins: [RevealNotes],
      }).then(() => Reveal.addKeyBinding({ keyCode: 65, key: "A", description: "Show the solution" }, () => {
        Reveal.getCurrentSlide().querySelector(".sheet details")?.toggleAttribute("open");
      }));
    }),
  },
};

function numberSteps(sheet) {
  let step = 0;
  for (const part of sheet.querySelectorAll(".part")) {
    if (part.classList.contains("fragment")) part.dataset.fragmentIndex = step++;
    for (let row = 1; part.querySelector(`.row-${row}`); row++, step++) {
      for (const cell of part.querySelectorAll(`.row-${row}`)) {
        cell.classList.add("fragment");
        cell.dataset.fragmentIndex = step;
      }
    }
  }
}

// Sparse text grows until it fills the slide. Code may shrink it. So may a solution, which then scrolls.
function fit(body) {
  const sizes = [37, 34];
  const solution = body.querySelector("details[open]"), listing = body.querySelector(".part pre");
  if (solution || listing) sizes.push(32, 30, 27);
  if (solution) sizes.push(24, 22, 20);
  const shrunk = svg => svg.getBoundingClientRect().width > 0.99 * body.getBoundingClientRect().width;
  for (const size of sizes) {
    body.style.fontSize = `${size}px`;
    const wide = body.scrollWidth > body.clientWidth || [...body.querySelectorAll("svg")].some(shrunk);
    if (body.scrollHeight <= body.clientHeight && !wide) return;
  }
  if (!solution && !listing) body.style.fontSize = "";
}
addEventListener("toggle", event => fit(event.target.closest(".body")), true);

// A slider that keeps the focus would swallow the keys that turn the slides.
addEventListener("pointerup", () => document.activeElement.blur());
