// Memory against lines, as SVG.

import { figure } from "./figures.ts";

export interface Point {
  readonly lines: number;
  /** In MiB, for each curve. */
  readonly memory: readonly number[];
}

const [WIDTH, HEIGHT] = [720, 400];
const [LEFT, RIGHT, TOP, BOTTOM] = [56, 580, 52, 344];
const [LINES_PER_TICK, MIB_PER_TICK] = [128, 25];

/** These stay apart for the colour-blind. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73"];

const TITLE = "Memory against lines: what the kernel cannot reclaim, in MiB";

export function plot(points: readonly Point[], names: readonly string[]): string {
  const last = points.at(-1)!;
  const highest = Math.ceil(Math.max(...last.memory) / MIB_PER_TICK) * MIB_PER_TICK;
  const x = (lines: number): number => Math.round(LEFT + lines / last.lines * (RIGHT - LEFT));
  const y = (memory: number): number => Math.round(BOTTOM - memory / highest * (BOTTOM - TOP));

  /** Beside the curve's end, or lower if the label of a higher curve is in the way. */
  const labelY = (end: number): number =>
    Math.max(y(end) + 5, ...last.memory.filter((it) => it > end).map((it) => labelY(it) + 18));

  const curve = (name: string, index: number): string[] => {
    const [colour, end] = [COLOURS[index], last.memory[index]];
    const places = points.map(({ lines, memory }) => [x(lines), y(memory[index])]);
    return [
      `<polyline points="${places.join(" ")}" fill="none" stroke="${colour}" stroke-width="2" />`,
      ...places.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${colour}" />`),
      text(`${name}: ${figure(end)}`, [RIGHT + 10, labelY(end)], `fill="${colour}"`),
    ];
  };
  const elements = [
    `<title>${TITLE}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white" />`,
    text(TITLE, [LEFT, 28], `font-weight="bold"`),
    ...ticks(highest, MIB_PER_TICK).flatMap((memory) => [
      `<path d="M${LEFT} ${y(memory)}H${RIGHT}" stroke="${memory ? "#ddd" : "#333"}" />`,
      text(memory, [LEFT - 8, y(memory) + 5], `text-anchor="end"`),
    ]),
    ...ticks(last.lines, LINES_PER_TICK)
      .map((lines) => text(lines, [x(lines), BOTTOM + 20], `text-anchor="middle"`)),
    text("Lines at the prompt", [(LEFT + RIGHT) / 2, BOTTOM + 44], `text-anchor="middle"`),
    ...names.flatMap(curve),
  ];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif">`,
    ...elements.map((element) => `  ${element}`),
    "</svg>\n",
  ].join("\n");
}

function ticks(highest: number, step: number): number[] {
  return Array.from({ length: highest / step + 1 }, (_, index) => index * step);
}

function text(content: string | number, [x, y]: readonly number[], attributes: string): string {
  return `<text x="${x}" y="${y}" font-size="14" ${attributes}>${content}</text>`;
}
