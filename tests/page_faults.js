// The body of a function that runs in a report's page, and lists what a reader could not read there.
const LEAST_FONT = matchMedia("print").matches ? 7.5 : 8;  // pixels; a printer draws more finely
const LONGEST_WORD = 32;  // a longer one, such as a hash, may have to break
const faults = [];
const note = (fault, element, text = element.textContent) =>
  faults.push(`${fault} in #${element.closest("section")?.id}: ${text.trim().slice(0, 60)}`);
const shown = selector => [...document.querySelectorAll(selector)].filter(each => each.checkVisibility());

if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");

for (const box of shown("body *:not(svg, svg *, math *, .large > div)")) {
  if (box.clientWidth && box.scrollWidth > box.clientWidth + 1) note(`overflow of <${box.localName}>`, box);
}

for (const svg of shown("figure svg")) {
  const frame = svg.getBoundingClientRect(), scale = frame.width / svg.viewBox.baseVal.width;
  const figure = svg.closest("figure");
  const mayGrow = [figure.querySelector(".enlarge"), figure.nextElementSibling?.closest(".large")].some(Boolean);
  for (const text of svg.querySelectorAll("text")) {
    const { left, right, top, bottom } = text.getBoundingClientRect();
    const halo = text.hasAttribute("stroke") ? 8 * scale : 0;  // Firefox counts it in, generously
    const out = Math.max(frame.left - left, right - frame.right, frame.top - top, bottom - frame.bottom);
    if (text.textContent && out > 2 + halo) note("text outside its picture", text);
    const size = parseFloat(text.closest("[font-size]").getAttribute("font-size")) * scale;
    if (size < LEAST_FONT && !mayGrow) { note(`text of ${size.toFixed(1)} px`, text); break; }
  }
}

for (const piece of shown("math")) {
  if (piece.getClientRects().length > 1) note("a formula broken by the browser", piece);
}

const range = document.createRange();
const isOnSeveralLines = (node, start, end) => {
  range.setStart(node, start);
  range.setEnd(node, end);
  return new Set([...range.getClientRects()].filter(each => each.width).map(each => Math.round(each.top))).size > 1;
};
for (const element of shown("body *:not(svg *, math *)")) {
  for (const node of element.childNodes) {
    if (node.nodeName === "WBR" && node.previousSibling.localName !== "math") {
      const around = `${node.previousSibling.textContent.slice(-2)}|${node.nextSibling.textContent[0]}`;
      if (/[\p{L}\p{N}]\|[\p{L}\p{N}]|\d[.,]\|\d/u.test(around)) note("a break offered in a word", element, around);
    }
    if (node.nodeType !== Node.TEXT_NODE || !isOnSeveralLines(node, 0, node.length)) continue;
    for (const { 0: word, index } of node.data.matchAll(/(?:[\p{L}\p{N}_\u00a0\u202f]|(?<=\d)[.,](?=\d))+/gu)) {
      if (word.length <= LONGEST_WORD && isOnSeveralLines(node, index, index + word.length)) note("broken", element, word);
    }
  }
}
return faults;
