"""How the page looks, on a screen and on paper."""

from string import Template

from lgp_addin.report import palette

STYLESHEET = Template("""
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
html { font: 15px/1.45 Calibri, Carlito, "Segoe UI", system-ui, sans-serif; color: #$INK; }
body { max-width: 54rem; margin: 0 auto; padding: 2.5rem 1.2rem 4rem; background: #$WHITE; }
h1, h2, h3 { color: #$NAVY; line-height: 1.2; break-after: avoid; }
h1, p, td { overflow-wrap: break-word; }
h1 { font-size: 2.1rem; margin: 0; }
h2 { font-size: 1.5rem; margin: 2.2rem 0 .7rem; padding-bottom: .25rem;
     border-bottom: 2px solid #$NAVY; }
h3 { font-size: 1.12rem; margin: 1.4rem 0 .45rem; }
p { margin: .5rem 0; break-inside: avoid; }
nav { display: flex; flex-wrap: wrap; gap: .1rem 1.1rem; margin-top: .8rem; }
a { color: #$BLUE; text-decoration: none; }
a:hover { text-decoration: underline; }
.lead { font-size: 1.14rem; color: #$NAVY; }
h2 + p, h3 + p { break-after: avoid; }
.strong { font-weight: 700; }
.quiet { color: #$GREY; }
p.quiet { font-size: .92rem; }
.good { color: #$GREEN; background: #$GREEN_WASH; }
.bad { color: #$RED; background: #$RED_WASH; }
.warning { color: #$AMBER; background: #$AMBER_WASH; }
p.good, p.bad, p.warning { padding: .5rem .75rem; border-left: 3px solid; }
.table { overflow-x: auto; margin: .5rem 0 .9rem; }
table { width: 100%; border-collapse: collapse; font-size: .96rem; }
.dense table { font-size: .86rem; }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; }
th { color: #$WHITE; background: #$NAVY; vertical-align: bottom; }
td { border-bottom: 1px solid #$RULE; }
td.label { white-space: nowrap; }
td.words { min-width: 11rem; overflow-wrap: anywhere; }
td.prose { min-width: 9rem; overflow-wrap: anywhere; }
.figure { text-align: right; }
td.figure { white-space: nowrap; font-variant-numeric: tabular-nums; }
tr, figure, .pair, .whole { break-inside: avoid; }
figure { margin: 1rem 0; min-width: 0; }
figcaption { font-weight: 700; color: #$NAVY; overflow-wrap: anywhere; }
.pair { display: grid; grid-template-columns: 1fr 1fr; gap: 0 1.5rem; }
svg { display: block; width: 100%; height: auto; font-size: 11px; fill: #$INK; }
svg .scale { fill: #$GREY; }
.legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 0 1rem; font-size: .86rem; }
.legend svg { display: inline; width: 1.2em; vertical-align: -.25em; margin-right: .25em; }
.kind { margin: 0 0 .2rem; color: #$BLUE; font-weight: 700; letter-spacing: .08em;
        text-transform: uppercase; font-size: .86rem; }
.facts { display: flex; flex-wrap: wrap; gap: 0 1.6rem; color: #$GREY; }
.facts b { color: #$INK; font-weight: 400; }
.tiles { display: flex; flex-wrap: wrap; gap: .5rem; margin-top: 1rem; color: #$GREY; }
.tiles div { flex: 1; padding: .5rem .7rem; background: #$WASH; white-space: nowrap; }
.tiles b { display: block; font-size: 1.5rem; line-height: 1.25; color: #$NAVY; }
.client h2 { font-size: 1.28rem; margin: 1.3rem 0 .45rem; border-bottom-width: 1px; }
.client th { color: #$NAVY; background: #$WASH; white-space: nowrap; }
.client th, .client td { padding: .13rem .5rem; }
.client td.good, .client td.bad { background: none; font-weight: 700; width: 5.6rem; }
.client td.words { min-width: 0; overflow-wrap: break-word; }
.client .table, .client figure { margin: .45rem 0; }
.client .table + p { break-before: avoid; }
.client p { margin: .35rem 0; }
.client section:last-of-type { break-inside: avoid; break-before: avoid; }
footer { break-inside: avoid; break-before: avoid; }
.signatures { display: flex; gap: 2.5rem; }
.signatures div { flex: 1; margin: 2.8rem 0 .6rem; border-top: 1px solid #$INK; }
.signatures span { float: right; margin-right: 3rem; color: #$GREY; }
.record { break-before: page; margin-top: 4rem; }
@media screen and (max-width: 40rem) { .pair { grid-template-columns: 1fr; } }
@page { margin: 16mm 15mm 18mm;
        @bottom-right { content: counter(page) " / " counter(pages);
                        font: 8pt sans-serif; color: #$GREY; } }
@media print {
  html { font-size: 9.5pt; }
  body { max-width: none; padding: 0; }
  nav { display: none; }
  .record { margin-top: 0; }
  .table { overflow: visible; }
}
""").substitute(vars(palette))
