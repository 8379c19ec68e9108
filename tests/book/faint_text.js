// The text of the article whose contrast with what lies behind it is under WCAG's 4.5.
() => {
  const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = layers => {
    for (const colour of ["white", ...layers]) {
      pen.fillStyle = colour;
      pen.fillRect(0, 0, 1, 1);
    }
    const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map(v => v > 10 ? ((v / 255 + 0.055) / 1.055) ** 2.4 : v / 3294);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = element => element ? [...behind(element.parentElement), getComputedStyle(element).backgroundColor] : [];
  const seen = new Set(), faults = [];
  for (const element of document.querySelectorAll("article :not(script, style, title, .headerlink, mjx-container *)")) {
    if (![...element.childNodes].some(node => node.nodeType === Node.TEXT_NODE && node.data.trim())) continue;
    const style = getComputedStyle(element), layers = behind(element);
    layers.push(element instanceof SVGElement ? style.fill : style.color);
    if (element.matches("tspan") || seen.has(`${layers}`)) continue;  // a tspan is a legend's stroke
    seen.add(`${layers}`);
    const ratio = luminance(layers) / luminance(layers.slice(0, -1)), contrast = Math.max(ratio, 1 / ratio);
    if (contrast < 4.5) faults.push(`${contrast.toFixed(1)} ${element.localName}.${element.className} ${element.textContent.slice(0, 30)}`);
  }
  return faults;
}
