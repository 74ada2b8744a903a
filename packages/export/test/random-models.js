// Models with random coefficients on the bases that fits combine, whose names and labels would break careless code.
import { buildModel, learnTerm, planColumn, prepareData } from '@summand/additive';
import { toTable } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import * as standard from '@summand/standard';
import { joined, lattice } from '@summand/standard/internal';

const { bspline, cosine, factor, fourier, linear, naturalSpline, plainBlock, polynomial, tensor } = standard;
const [A, B, GAPS, DAY, GROUP, CODE, OFFSET, TARGET] = [
  'a"; --',
  "b'\\",
  'gaps\n# coding: utf-7',
  '/* día */',
  '__proto__',
  '${x}`</script>',
  'A\u2028 = 1',
  'y"""\n--*/',
];
const LABELS = [
  "O'Hara",
  'back\\',
  'two\nlines',
  '"; DROP TABLE data; --',
  'AA',
  'Aa',
  'Zürich 🙂',
  'constructor',
  'NA',
];
const DAY_MS = 86_400_000;

function draw(random, count, reach) {
  const column = (cell) => Array.from({ length: count }, (_, i) => cell(i));
  const number = () => reach * (2 * random.uniform() - 1);
  const classes = column((i) => LABELS[i % 3]);
  return toTable(
    Object.fromEntries([
      [A, column((i) => (reach > 1 && i % 11 === 3 ? null : number()))],
      [B, column(() => 1e6 + 1e3 * number())],
      [GAPS, column((i) => [null, -999][i % 7] ?? (i % 7 === 0 ? null : 5 + number()))],
      [
        DAY,
        column((i) => (reach > 1 && i % 13 === 5 ? null : new Date(Math.round(DAY_MS * (11_000 + 4000 * number()))))),
      ],
      [GROUP, column((i) => [...LABELS, null, 'unseen'][i % (reach > 1 ? 11 : 10)])],
      [CODE, column((i) => [1, 2.5, -3, 7, null][i % (reach > 1 ? 5 : 3)])],
      [OFFSET, column(number)],
      [TARGET, column((i) => 1 + (i % 3))],
      ['label', classes],
      ['two', column((i) => LABELS[i % 2])],
    ]),
  );
}

const FAMILIES = [
  { family: 'gaussian' },
  { family: 'gamma', offset: OFFSET },
  { family: 'binomial', target: 'two', offset: OFFSET },
  { family: 'multinomial', target: 'label' },
  { family: standard.ordinal({ levels: LABELS.slice(0, 3), thresholds: [-0.5, 1] }), target: 'label' },
  { family: 'location-scale', offset: OFFSET },
];

export function randomJobs() {
  return FAMILIES.map((options, seed) => {
    const random = createRandom(seed + 1);
    const data = prepareData(
      draw(random, 140, 1),
      { target: TARGET, columns: [A, B, GAPS, DAY, GROUP, CODE], ...options },
      { levelsForCodes: true },
    );
    const outputs = data.loss.bind(data.response).outputs ?? 1;
    const normals = (count) => Float64Array.from({ length: count }, () => 0.3 * random.normal());
    const terms = plansOf(data, seed).map((plan) => {
      const term = learnTerm(plan, data, () => {});
      const { size } = plainBlock(
        term.basis,
        term.state,
        term.columns.map((name) => data.table.column(name)),
      );
      return { term, coefficients: normals(outputs * size), means: normals(outputs), degreesOfFreedom: 1 };
    });
    const statistics = { deviance: 1, nullDeviance: 2, candidateCount: terms.length, converged: true };
    const model = buildModel(
      data,
      { intercept: normals(outputs), terms },
      { method: 'random', title: 'A random\nmodel', statistics },
    );
    return { name: `a random ${model.family} model`, model, table: draw(random, 60, 4) };
  });
}

function plansOf(data, seed) {
  const curves = [
    naturalSpline({ df: 4 }),
    bspline({ df: 80 }),
    polynomial({ degree: 12 }),
    cosine(),
    linear(),
    bspline({ df: 1, degree: 1 }),
  ];
  const on = (name, basis) => planColumn(data, name, basis);
  const over = (columns, basis) => ({ name: columns.join(':'), columns, basis, takesMissing: [GAPS] });
  const year = 365.2425 * DAY_MS;
  const axes = {
    [A]: { knots: [-0.8, -0.1, -0.0999, 0.7] },
    [B]: { knots: [1, 90, 200], period: 300 },
    [GAPS]: { knots: [4.2, 5, 5.5], codes: [-999], missing: true },
    [GROUP]: { levels: [...LABELS.slice(1), ''] },
    [CODE]: { levels: ['1', '2.5'] },
  };
  const table = (...columns) => over(columns, lattice(columns.map((name) => axes[name])));
  const pair = [on(GAPS, naturalSpline({ df: 3 })).basis, seed % 2 ? factor() : naturalSpline({ df: 2 })];
  return [
    on(A, curves[seed]),
    on(GAPS, curves[5 - seed]),
    on(
      DAY,
      joined([
        naturalSpline({ df: 3 }),
        fourier({ period: year, df: 4 }),
        lattice([{ knots: [0, 2 * DAY_MS, 5 * DAY_MS], period: 7 * DAY_MS }]),
      ]),
    ),
    on(GROUP, factor()),
    on(CODE, factor()),
    over([GAPS, seed % 2 ? GROUP : B], tensor(...pair)),
    [table(A, B, GAPS), table(A, GROUP), table(CODE, GAPS, GROUP)][seed % 3],
  ];
}
