// A row that the reader can change. The page predicts it with the model's exported JavaScript.
import type { AdditiveModel } from '@summand/additive';
import type { SavedAdditive } from '@summand/additive/internal';
import { outcomeOf } from '@summand/evaluate/internal';
import { exportModel } from '@summand/export';
import type { Table } from '@summand/kernel';
import { className, effectScale } from '../effect-scale.js';
import { CONTRAST, MAIN } from '../render.js';
import { answersOf, hasManyClasses } from './answers.js';
import { fieldsOf, type Field } from './fields.js';
import { aside, element, literal, opening } from './markup.js';
import { unlessRefused } from './refusals.js';
import { runWhatIf, type WhatIf } from './what-if-script.js';

/** More labels than this are typed, with suggestions. */
const MOST_OPTIONS = 60;

/** It is empty for a model that cannot be exported, such as one with a plugin's basis. */
export function whatIfSection(model: AdditiveModel, sample: Table | undefined): string {
  const code = model.terms.length > 0 ? exported(model) : undefined;
  if (code === undefined) return '';
  const fields = fieldsOf(model, sample);
  return `<section class="what-if">
<h2>Try a row</h2>
${aside('It starts from the middle of each column. Change a value to see the prediction move, or leave it blank for a missing one.')}
<noscript>This part needs JavaScript.</noscript>
<form class="beside" autocomplete="off">
<div class="fields">${fields.map(fieldMarkup).join('\n')}<button type="reset">Reset</button></div>
<div class="answer"><output></output><p class="doubts"></p><p class="aside"></p><div class="steps"></div></div>
</form>
<script type="module">
${code}
(${runWhatIf})(document.querySelector('.what-if form'), predictColumns, ${literal(settingsOf(model, fields))});
</script>
</section>`;
}

function exported(model: AdditiveModel): string | undefined {
  // Nobody reads the comments here, and they hold the user's names.
  return unlessRefused(() => exportModel(model, { to: 'js', contributions: true }))?.replace(/^ *\/\/.*\n/gm, '');
}

function fieldMarkup(field: Field, k: number): string {
  const id = `field-${k}`;
  return `<div class="field">${element('label', field.name, { for: id })}${controlMarkup(field, id)}</div>`;
}

function controlMarkup({ name, usual, levels, quantiles = [], time }: Field, id: string): string {
  if (levels) {
    const options = levels.map((value) =>
      element('option', value, { value, ...(value === usual && { selected: '' }) }),
    );
    if (levels.length <= MOST_OPTIONS)
      return `<select id="${id}">${options.join('')}<option value="">(missing)</option></select>`;
    return `${opening('input', { id, value: usual, list: `${id}-labels` })}<datalist id="${id}-labels">${options.join('')}</datalist>`;
  }
  if (time) {
    const type = usual.includes(' ') ? 'datetime-local' : 'date';
    return opening('input', { id, type, step: 1, value: usual.replace(' ', 'T') });
  }
  const [min, max] = [quantiles[0], quantiles[20]];
  const isWhole = [min, max, Number(usual)].every(Number.isInteger) && quantiles.filter(Number.isInteger).length > 10;
  const slider = { type: 'range', min, max, step: isWhole ? 1 : 'any', value: usual, 'aria-label': `Slide ${name}` };
  return opening('input', { id, type: 'number', step: 'any', value: usual }) + opening('input', slider);
}

function settingsOf(model: AdditiveModel, fields: readonly Field[]): WhatIf {
  const { outputs, terms } = model;
  const { offset, targets } = outcomeOf(model);
  const isMany = hasManyClasses(model);
  const scales = (outputs ?? ['']).map((output, k) => {
    const { isRatio, label } = effectScale(model, k);
    const own = isMany && outputs ? `times the relative odds of ${className(model, k)}` : label;
    const text = targets.length > 1 ? `added to ${output}` : own;
    return { isRatio, suffix: outputs ? `[${output}]` : '', heading: `Each term, against its average (${text}):` };
  });
  return {
    fields: fields.map((field) => ({ ...field, isOffset: field.name === offset })),
    voids: (model.toJSON() as SavedAdditive).voids ?? [],
    terms: terms.map(({ name }) => name),
    answers: answersOf(model),
    isMany,
    scales,
    colours: [MAIN, CONTRAST],
  };
}
