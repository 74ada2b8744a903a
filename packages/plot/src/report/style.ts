export const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; --line: #8884; --shade: #8881; accent-color: #3b7ddd }
body { max-width: 72rem; margin: 0 auto; padding: 1.5rem 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.8rem; line-height: 1.2; margin: 0 }
h2 { font-size: 1.25rem; margin: 2rem 0 0.5rem; padding-top: 1rem; border-top: 1px solid var(--line) }
p, ul { margin: 0.6rem 0 } ul { padding-left: 1.2rem } li { margin: 0.3rem 0 } p, li { max-width: 50rem }
.aside { opacity: 0.75; font-size: 0.9rem }
.warnings { border-left: 4px solid #e8772e; padding-left: 1.8rem }
.plots { display: grid; gap: 1.5rem; grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)); align-items: start; margin-top: 1rem }
.beside { display: grid; gap: 1rem 3rem; align-items: start; grid-template-columns: minmax(0, 1fr) }
@media (min-width: 56rem) { .beside { grid-template-columns: minmax(0, 1fr) 24rem } }
.own, #own-scales:checked ~ .plots .shared { display: none } #own-scales:checked ~ .plots .own { display: block }
pre { overflow-x: auto; font-size: 0.85rem } summary, label { cursor: pointer }
table { border-collapse: collapse; font-size: 0.9rem; max-width: 60rem }
th, td { padding: 0.3rem 1rem 0.3rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; min-width: 7rem }
input, select, button { font: inherit; box-sizing: border-box; max-width: 100% }
.fields { display: grid; gap: 0.6rem 1.2rem; grid-template-columns: repeat(auto-fill, minmax(9rem, 1fr)); align-items: start; font-size: 0.9rem }
.field > * { display: block; width: 100%; margin: 0 } .field > :is(select, input:not([type=range])) { height: 2rem; padding: 0 0.3rem }
.fields button { align-self: center; padding: 0.3rem }
.answer { background: var(--shade); border-radius: 8px; padding: 0.8rem 1rem; position: sticky; top: 0.5rem }
.answer output { display: block; font-size: 1.15rem; font-weight: 600; white-space: pre-line }
.doubts { font-size: 0.9rem; border-left: 4px solid #e8772e; padding-left: 0.6rem; white-space: pre-line } .doubts:empty { display: none }
.steps { display: grid; grid-template-columns: minmax(0, 1fr) 22% auto; gap: 0.15rem 0.6rem; align-items: center; font-size: 0.85rem }
.steps i { height: 0.8rem } .steps b { font-weight: normal; text-align: right; font-variant-numeric: tabular-nums }
@media (max-width: 56rem) {
  form.beside { display: flex; flex-direction: column; align-items: stretch; gap: 0.4rem } .answer { display: contents }
  .answer output { order: -1; position: sticky; top: 0; z-index: 1; padding: 0.4rem 0; background: Canvas; font-size: 1rem }
}
@media print { .what-if { display: none } svg { break-inside: avoid } }`;
