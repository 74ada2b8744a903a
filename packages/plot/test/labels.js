/** In the browser: the labels of the visible plots that pass the edge of their plot or overlap another, and a count of all. */
export function labelFaults() {
  const { document } = globalThis;
  const plots = [...document.querySelectorAll('svg[role=img]')].filter(
    (plot) => !plot.querySelector('svg[role=img]') && plot.getBoundingClientRect().width > 0,
  );
  const faults = [];
  let count = 0;
  for (const plot of plots) {
    const name = plot.getAttribute('aria-label');
    const labels = [...plot.querySelectorAll('text')]
      .filter((text) => text.textContent.trim())
      .map((text) => ({ text: text.textContent, box: text.getBoundingClientRect(), within: text.ownerSVGElement }));
    count += labels.length;
    labels.forEach(({ text, box, within }, k) => {
      // A nested drawing clips what it holds, and its box is that of its contents, so its frame comes from its size.
      const matrix = within.getScreenCTM();
      const { width, height } = within.viewBox.baseVal;
      const [left, top, right, bottom] = [
        matrix.e,
        matrix.f,
        matrix.e + matrix.a * width,
        matrix.f + matrix.d * height,
      ];
      if (box.left < left - 0.5 || box.right > right + 0.5 || box.top < top - 1 || box.bottom > bottom + 1)
        faults.push(`${name}: "${text}" is clipped`);
      for (const other of labels.slice(0, k)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        // A line's box has a pixel of empty space above and below its letters.
        if (across > 0 && down > 1) faults.push(`${name}: "${text}" meets "${other.text}"`);
      }
    });
  }
  return { faults, count };
}
