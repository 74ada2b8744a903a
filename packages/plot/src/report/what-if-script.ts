// What runs in the reader's browser for the what-if row.
import type { SavedAdditive } from '@summand/additive/internal';
import type { Answer } from './answers.js';
import type { Field } from './fields.js';

export interface WhatIf {
  readonly fields: readonly (Field & { readonly isOffset: boolean })[];
  readonly voids: NonNullable<SavedAdditive['voids']>;
  readonly terms: readonly string[];
  /** The columns of a prediction to show. Of many classes, only the likeliest few are. */
  readonly answers: readonly Answer[];
  readonly isMany: boolean;
  /** For each predictor. */
  readonly scales: readonly { readonly isRatio: boolean; readonly suffix: string; readonly heading: string }[];
  /** Of a fall and of a rise. */
  readonly colours: readonly string[];
}

type Row = Record<string, string>;
type Prediction = Record<string, number>;

/** The report holds the source of this function, so it must use nothing from outside itself. */
export function runWhatIf(form: HTMLFormElement, predict: (row: Row) => Prediction, settings: WhatIf): void {
  const { fields, voids, terms, answers, isMany, scales, colours } = settings;
  const most = { classes: 5, steps: 10 };
  const controls = fields.map((_, k) => form.querySelector<HTMLInputElement>(`#field-${k}`)!);
  const [output, doubts, heading, steps] = form.querySelector('.answer')!.children;

  function numberText(value: number, digits: number): string {
    const size = Math.abs(value);
    const isExtreme = size !== 0 && (size < 1e-4 || size >= 1e15);
    const precision = size < 10 ** digits ? { maximumSignificantDigits: digits } : { maximumFractionDigits: 0 };
    return (isExtreme ? value.toExponential(digits - 1) : value.toLocaleString('en', precision)).replace(/^-/, '−');
  }

  function numberIn(row: Row, { name, time }: Field): number {
    return time ? Date.parse(row[name] + (row[name].includes('T') ? 'Z' : '')) : Number(row[name]);
  }

  /** A number's twentieth of the training rows, or a label's position, as a model's voids count them. */
  function cellOf(row: Row, name: string): number {
    const field = fields.find((own) => own.name === name)!;
    if (field.levels) return field.levels.indexOf(row[name]);
    const value = numberIn(row, field);
    if (row[name] === '' || field.special?.includes(value)) return -1;
    return field.quantiles!.slice(1, -1).filter((edge) => edge <= value).length;
  }

  function doubtAbout(row: Row, field: Field): string | false {
    const { name, levels, quantiles = [], special, cyclic, missing } = field;
    if (row[name] === '') return !missing && `No training row lacked ${name}, so it gets its average effect.`;
    if (levels)
      return !levels.includes(row[name]) && `No training row had this ${name}, so it gets the average effect.`;
    const value = numberIn(row, field);
    const isBeyond = (value < quantiles[0] || value > quantiles[20]) && !cyclic && !special?.includes(value);
    return isBeyond && `This ${name} lies outside the training range.`;
  }

  function showDoubts(row: Row): void {
    const empty = voids.find(({ columns: [a, b], rows }) => rows[cellOf(row, a)]?.[cellOf(row, b)] === '1');
    const texts = [
      ...fields.map((field) => !field.isOffset && doubtAbout(row, field)),
      empty && `No training row came near this combination of ${empty.columns.join(' and ')}.`,
    ];
    doubts.textContent = texts.filter(Boolean).join('\n');
  }

  function showSteps(prediction: Prediction, scale: WhatIf['scales'][number]): void {
    const all = terms
      .map((name) => ({ name, change: prediction[`contribution_${name}${scale.suffix}`] }))
      .filter(({ change }) => change !== 0)
      .sort((a, b) => Math.abs(b.change) - Math.abs(a.change));
    const shown = all.slice(0, most.steps);
    if (all.length > shown.length)
      shown.push({ name: 'everything else', change: all.slice(most.steps).reduce((sum, own) => sum + own.change, 0) });
    const largest = Math.max(...shown.map(({ change }) => Math.abs(change)));
    const cells = shown.flatMap(({ name, change }) => {
      const [label, bar, amount] = ['span', 'i', 'b'].map((tag) => form.ownerDocument.createElement(tag));
      const width = (50 * Math.abs(change)) / largest;
      label.textContent = name;
      bar.style.cssText = `width:${width}%;margin-left:${change < 0 ? 50 - width : 50}%;background:${colours[Number(change > 0)]}`;
      amount.textContent = scale.isRatio
        ? `×${numberText(Math.exp(change), 3)}`
        : (change > 0 ? '+' : '') + numberText(change, 3);
      return [label, bar, amount];
    });
    heading.textContent = scale.heading;
    steps.replaceChildren(...cells);
  }

  function update(): void {
    const row = Object.fromEntries(fields.map(({ name }, k) => [name, controls[k].value]));
    showDoubts(row);
    try {
      const prediction = predict(row);
      const ranked = [...answers].sort((a, b) => (isMany ? prediction[b.key] - prediction[a.key] : 0));
      const lines = (isMany ? ranked.slice(0, most.classes) : ranked).map(
        ({ key, label, isShare, unit = 1 }) =>
          `${label}: ${isShare ? `${(100 * prediction[key]).toFixed(1)}%` : numberText(prediction[key] / unit, 4)}`,
      );
      output.textContent = lines.join('\n');
      showSteps(prediction, scales[answers.indexOf(ranked[0])] ?? scales[0]);
    } catch (error) {
      output.textContent = (error as Error).message;
      heading.textContent = steps.textContent = '';
    }
  }

  form.addEventListener('input', (event) => {
    const control = event.target as HTMLInputElement;
    const [box, slider] = control.parentElement!.querySelectorAll('input');
    if (control === slider) {
      // Enough digits to tell a thousand places along the slider apart.
      const [least, greatest] = [slider.min, slider.max].map(Number);
      const digits = 3 + Math.ceil(Math.log10(Math.max(-least, greatest) / (greatest - least)));
      const rounded = Number(slider.valueAsNumber.toPrecision(Math.min(15, Math.max(3, digits))));
      box.value = slider.step === 'any' ? String(Math.min(greatest, Math.max(least, rounded))) : slider.value;
    } else if (slider && box.value !== '') slider.value = box.value;
    update();
  });
  // The controls get their first values back only after this event.
  form.addEventListener('reset', () => setTimeout(update));
  form.addEventListener('submit', (event) => event.preventDefault());
  update();
}
