// What is wrong with each slide of the open deck, with every step showing.
() => Reveal.getSlides().flatMap((slide, number) => {
  Reveal.slide(number, 0, 99);
  const sheet = slide.querySelector(".sheet"), faults = [];
  const bottom = sheet.getBoundingClientRect().top + 700;
  const parts = [...sheet.querySelectorAll(".part")];
  if (!parts.length) faults.push("is empty");
  if (parts.some(part => part.getBoundingClientRect().bottom > bottom)) faults.push("is too tall");
  if ([...sheet.querySelectorAll(".part, pre")].some(e => e.scrollWidth > e.clientWidth + 1)) faults.push("is too wide");
  for (const svg of sheet.querySelectorAll(".equation mjx-container > svg")) {
    // A wide equation is shrunk to fit. Its natural width is in ex, about half the font's size.
    const natural = parseFloat(svg.getAttribute("width")) * parseFloat(getComputedStyle(svg).fontSize) / 2;
    if (svg.getBoundingClientRect().width < 0.65 * natural) faults.push("has an equation too small to read");
  }
  if (slide.querySelector("[data-mml-node=merror], [data-mml-node=mtext][fill=red]")) faults.push("has a maths error");
  const words = sheet.cloneNode(true);
  words.querySelectorAll("pre, code, script, style, .stage, mjx-container").forEach(e => e.remove());
  if (/\$|\\[a-z([]|\*\*|`|\]\(|<\/?[a-z]+>|-->/.test(words.textContent)) faults.push("shows raw markup");
  if (!sheet.matches(".exercise") && words.textContent.trim().split(/\s+/).length > 170) faults.push("has too many words");
  return faults.map(fault => `slide ${number + 1} (${sheet.querySelector("h2").textContent}) ${fault}`);
})
