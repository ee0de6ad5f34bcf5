import { Html, html } from '../frame/html.ts';

/** The colours are Okabe and Ito's, which stay apart with any colour vision. */
const STYLE = new Html(`
body { font: 15px/1.5 system-ui, sans-serif; max-width: 58rem; margin: 2rem auto; padding: 0 1rem; color: #1c2430;
  background: #fff; overflow-wrap: break-word; print-color-adjust: exact; }
h1 { font-size: 1.25rem; margin: 0; }
h2 { font-size: 1.15rem; margin: 2.2rem 0 0.5rem; break-after: avoid; }
.figure { font-size: clamp(1.6rem, 8vw, 2.8rem); font-weight: 600; margin: 0; } .ratio { font-size: 0.5em; }
.entity { font-size: 1.35rem; font-weight: 600; margin: 0; }
.first { border-bottom: 2px solid #d8dde5; overflow-wrap: anywhere; }
.first p, .first ul { margin: 0.5rem 0; } .first .figure, .first .entity { margin: 0; }
.first h2 { margin: 1.1rem 0 0.2rem; } .first .scroll { margin: 0.4rem 0; }
.first .facts td:first-child { width: 40%; }
.beside { display: flex; flex-wrap: wrap; gap: 0 1.5rem; align-items: center; } .beside > div { flex: 1 1 22rem; min-width: 0; }
.beside figure { flex: 0 1 19rem; } .beside svg { display: block; }
.signing { break-inside: avoid; break-before: avoid; padding-bottom: 0.5rem; } .first li { break-inside: avoid; }
.first .track { width: clamp(4rem, 26vw, 18rem); } .first td:not(.text) { overflow-wrap: normal; white-space: nowrap; }
.signature { display: grid; grid-template-columns: 2fr 2fr 1fr; gap: 1.5rem; margin-top: 2.6rem; break-inside: avoid; }
.signature span { border-top: 1px solid; font-size: 0.87em; }
.status { border-left: 4px solid #e69f00; background: #f5f7fa; padding: 0.6rem 0.9rem; }
.status.verified, .status.exhaustive { border-color: #009e73; }
.status.probable { border-color: #0072b2; }
.status.incomplete { border-color: #d55e00; }
.aside, figcaption { color: #566072; font-size: 0.87em; }
.scroll { overflow-x: auto; margin: 0.8rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.93rem; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #d8dde5; text-align: right; }
.text { text-align: left; }
.solvency tbody tr:is(:nth-child(4), :nth-child(6)) { font-weight: bold; }
code, pre { font-size: 0.8rem; overflow-wrap: anywhere; white-space: pre-wrap; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(19rem, 100%), 1fr)); gap: 1rem 2rem; }
figure { margin: 0; }
figure.wide { grid-column: 1 / -1; }
figure, tr, .status { break-inside: avoid; }
h2 + p, p:has(+ pre) { break-after: avoid; }
figcaption { text-align: center; }
text { font-size: 11px; fill: #566072; text-anchor: middle; }
text.end { text-anchor: end; } text.start { text-anchor: start; } text.mark { font-weight: 600; } text.mark, .bars { fill: currentColor; }
.cloud { color: #b4bdca; } .valued, .trace, .level { color: #0072b2; } .probe { color: #e69f00; }
.worst, .mark, .rise { color: #c23b00; } .polytope, .fall { color: #009e73; } .guide { color: #566072; } .area, .further { color: #56b4e9; }
.grid { stroke: #e8ebf0; }
.dot { stroke: currentColor; stroke-linecap: round; stroke-width: 5.5; }
.dot.cloud, .dot.small { stroke-width: 3; }
polyline { fill: none; stroke: currentColor; stroke-width: 1.3; }
polyline.polytope, polyline.area { fill: currentColor; fill-opacity: 0.07; }
polyline.area { fill-opacity: 0.4; }
.key { display: inline-block; margin-right: 0.8rem; }
.key i { display: inline-block; width: 0.7em; height: 0.7em; margin-right: 0.35em; border-radius: 50%; background: currentColor; }
.key i.polytope { background: none; border: 1.5px solid; border-radius: 0; }
.track { width: clamp(4rem, 24vw, 18rem); }
.track div { height: 0.9rem; min-width: 1px; background: currentColor; }
.board .lead { font-size: 1.35rem; font-weight: 600; margin: 0.6rem 0; } .board h2 { margin-top: 1.4rem; }
.board .picture table { width: 100%; } .board .picture .text { width: 40%; } .board .picture td:not(.text) { white-space: nowrap; }
.board .picture tbody tr:first-child { font-weight: bold; } .board .runs code { font-size: 0.7rem; }
.axis { display: flex; justify-content: space-between; font-weight: normal; color: #566072; }
@media (max-width: 32rem) { table { font-size: 0.74rem; } th, td { padding: 0.2rem 0.25rem; } }
@page { margin: 16mm; }
@page :first { margin-block: 11mm; }
@media print {
  body { margin: 0; font-size: 10pt; }
  table { font-size: 8.5pt; }
  .scroll { overflow: visible; }
  code, pre { font-size: 7.5pt; }
  .track { width: 7rem; }
  .filing { break-before: page; break-after: page; } .filing .track { width: 14rem; }
  /* Users' names may be of any length. Only one that is wider than this is broken. */
  .own td.text { max-width: 10rem; } td:not(.text) { white-space: nowrap; }
  .first .own td.text { max-width: 28rem; } .beside figure { flex-basis: 15rem; }
  .first .track { width: 9rem; } .first .track div { height: 0.65rem; }
  .first { break-after: page; border: 0; font-size: 8.5pt; line-height: 1.25; }
  .first table { font-size: 8pt; } .first td { padding-block: 0.1rem; } .first p, .first ul { margin: 0.35rem 0; }
  .first h1, .first .entity { font-size: 12pt; } .first .figure { font-size: 24pt; } .first h2 { font-size: 10.5pt; margin-top: 0.6rem; }
  .first .status { padding: 0.35rem 0.7rem; } .first ul { padding-left: 1.2rem; } .signature { margin-top: 2rem; }
  .board { font-size: 9pt; line-height: 1.35; } .board .track { width: 9rem; } .board .lead { font-size: 12pt; }
  .board :is(td, th) { padding: 0.12rem 0.3rem; } .board h2 { font-size: 10.5pt; margin-top: 1rem; }
  .board .runs :is(td, th, code) { font-size: 6.5pt; padding-block: 0; }
  /* The table of the SCR needs room. */
  .first:has(.solvency) { font-size: 8pt; }
  .first:has(.solvency) :is(th, td) { padding-block: 0; } .first:has(.solvency) .entity { font-size: 9.5pt; }
}`);

/** One file that needs no network. */
export const wholePage = (title: string, body: Html): string =>
  html`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style></head>
<body>
${body}
</body>
</html>
`.markup;
