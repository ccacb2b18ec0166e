/** Of chart lines. None is red, yellow or green, which mean health. */
const LINE_COLORS = [
  '#1f63c6',
  '#8a3ffc',
  '#00879e',
  '#c2338f',
  '#172b4d',
  '#8c5a2b',
  '#62aaf5',
  '#b796e6',
  '#6b7a90',
  '#e88fc0',
];

export const STYLE = `
:root { color-scheme: light; --ink: #1b2330; --faint: #566173; --rule: #d9dee6; --wash: #f3f5f8; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0 auto; max-width: 72rem; padding: 2rem 1.5rem; color: var(--ink); background: #fff;
  font: 14px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif; }
h1 { margin: 0 0 .3rem; font-size: 1.7rem; overflow-wrap: anywhere; }
h2 { margin: 2.2rem 0 .6rem; padding-bottom: .3rem; border-bottom: 2px solid var(--ink); font-size: 1.2rem; }
h3 { margin: 1.3rem 0 .4rem; font-size: 1rem; overflow-wrap: anywhere; }
h2, h3 { break-after: avoid; }
p { margin: .4rem 0; }
small, .faint { color: var(--faint); font-size: .85rem; font-weight: normal; }
nav { margin-top: 1rem; }
nav a { margin-right: 1rem; color: #1f63c6; display: inline-block; }
dl { display: flex; flex-wrap: wrap; gap: .3rem 2rem; margin: .6rem 0; }
dt { color: var(--faint); font-size: .8rem; }
dd { margin: 0; overflow-wrap: anywhere; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: .7rem; margin: 1.2rem 0; }
.tiles > div { padding: .7rem .9rem; border: 1px solid var(--rule); border-radius: 6px; }
.tiles b { display: block; font-size: 1.5rem; line-height: 1.4; }
.tiles .badge { font-size: 1rem; }
.note { padding: .4rem .7rem; border-left: 3px solid #1f63c6; background: #eef4fd; overflow-wrap: anywhere; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(17rem, 1fr)); gap: 0 2rem; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .5rem; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top; }
th { background: var(--wash); color: var(--faint); font-size: .8rem; }
td { max-width: 24rem; overflow-wrap: break-word; unicode-bidi: isolate; }
td.text { min-width: 9rem; overflow-wrap: anywhere; }
tr, figure { break-inside: avoid; }
.number { text-align: right; white-space: nowrap; }
.tight { width: 1%; white-space: nowrap; }
.badge { display: inline-block; padding: 0 .5rem; border-radius: 4px; font-size: .8rem; font-weight: 600; background: #e3e6eb; }
.red, .major { background: #c4232b; color: #fff; }
.yellow, .minor { background: #f6c945; }
.green { background: #1d7a44; color: #fff; }
.added { background: #1f63c6; color: #fff; }
.changed { background: #dbe8fb; }
.differences .tight { width: 6rem; }
.differences .text:nth-child(2) { width: 38%; }
figure { margin: 0 0 1.5rem; }
.chart { display: block; width: 100%; height: auto; font-size: 12px; }
.chart text { fill: var(--faint); }
.grid { stroke: var(--rule); }
.line { fill: none; stroke-width: 1.5; stroke-linejoin: round; stroke-linecap: round; }
.dots { stroke-width: 4; stroke-linecap: round; }
${LINE_COLORS.map((color, position) => `.s${position} { stroke: ${color}; }`).join('\n')}
@page { margin: 14mm; }
@media print {
  html { font-size: 11px; }
  body { max-width: none; padding: 0; font-size: 10px; }
  nav { display: none; }
  .scroll { overflow: visible; }
  .wide th, .wide td { overflow-wrap: anywhere; }
}
`;
