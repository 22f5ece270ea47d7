// Text with colour sequences, drawn as a terminal of 80 columns would show it.

const CELL = { width: 8.4, height: 18 };
const [COLUMNS, MARGIN] = [80, 16];

/** For each number of a colour sequence that the reports use. */
const ATTRIBUTES: Readonly<Record<string, string>> = {
  1: 'font-weight="bold"',
  2: 'opacity="0.6"',
  31: 'fill="#ff7b72"',
  32: 'fill="#7ee787"',
  35: 'fill="#d2a8ff"',
  36: 'fill="#76d4e3"',
};

export function terminalPicture(text: string): string {
  const rows = text.split("\n");
  const width = COLUMNS * CELL.width + 2 * MARGIN;
  const height = rows.length * CELL.height + 2 * MARGIN;
  const font = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" role="img">`,
    "<title>getty --check and getty --status</title>",
    `<rect width="${width}" height="${height}" rx="8" fill="#161b22"/>`,
    `<g font-family="${font}" font-size="14" fill="#e6edf3">`,
    ...rows.flatMap((row, index) => drawRow(row, MARGIN + (index + 0.75) * CELL.height)),
    "</g>",
    "</svg>\n",
  ].join("\n");
}

/** Each word has a place of its own, so the columns line up in any font. */
function drawRow(row: string, y: number): string[] {
  const spans: string[] = [];
  let column = 0;
  for (const piece of `[0m${row}`.split("\x1b")) {
    const [, codes, text] = /^\[([\d;]*)m(.*)/.exec(piece)!;
    const attributes = codes.split(";").flatMap((code) => ATTRIBUTES[code] ?? []);
    for (const { 0: words, index } of text.matchAll(/\S+( \S+)*/g)) {
      const x = `x="${(MARGIN + (column + index) * CELL.width).toFixed(1)}"`;
      const escaped = words.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      spans.push(`<tspan ${[x, ...attributes].join(" ")}>${escaped}</tspan>`);
    }
    column += text.length;
  }
  return spans.length === 0 ? [] : [`<text y="${y}">${spans.join("")}</text>`];
}
