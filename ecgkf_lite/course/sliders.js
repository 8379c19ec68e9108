(box => {
  const frames = box.dataset.frames.split(" "), picture = box.querySelector("img");
  const inputs = [...box.querySelectorAll("input")];
  const update = () => {
    let frame = 0;
    for (const input of inputs) {
      const names = JSON.parse(input.dataset.names);
      frame = frame * names.length + Number(input.value);
      input.nextElementSibling.textContent = names[input.value];
      input.setAttribute("aria-valuetext", names[input.value]);
    }
    picture.src = frames[frame];
  };
  box.addEventListener("input", update);
  // The theme turns pages on the arrow keys, which belong to the slider while it has the focus.
  box.addEventListener("keydown", event => event.stopPropagation());

  // The other frames are fetched when the reader reaches for a slider, and kept so that none flickers.
  const fetchAll = () => box.fetched ??= frames.map(src => Object.assign(new Image(), { src }));
  for (const row of box.querySelectorAll(".slider")) {
    row.addEventListener("pointerenter", fetchAll);
    row.addEventListener("focusin", fetchAll);
  }

  for (const button of box.querySelectorAll("button")) {
    const input = button.parentElement.querySelector("input");
    let timer = 0;
    const pause = () => { clearInterval(timer); timer = 0; button.textContent = "Play"; };
    const step = () => {
      if (!picture.complete) return;
      input.value = (Number(input.value) + 1) % (Number(input.max) + 1);
      update();
      if (input.value === input.max) pause();
    };
    input.addEventListener("input", pause);
    button.onclick = () => {
      if (timer) return pause();
      timer = setInterval(step, button.dataset.ms);
      button.textContent = "Pause";
      step();
    };
  }
  update();
})(document.currentScript.parentElement);
