import { locationTest, scaleTest, twoWayTest } from '@summand/hypothesis';
import { cauchy, normal, rejectionRate, vector, type Experiment, type Noise } from '../rejections.js';
import { printTable, type Suite } from '../suite.js';

type Form = 'functional' | 'printed';
type Value = (cell: number, effect: number, noise: number) => number;

const OPTIONS = { target: 'y', by: 'g', reference: 'asymptotic' } as const;
const shifted: Value = (k, effect, e) => 3 + 0.5 * effect * (k - 1) + e;
const CASES: [name: string, paper: string, noise: Noise, experiment: (statistic?: Form) => Experiment][] = [
  ['location, normal, n = 15', '0.616 / 0.047', normal, oneWay(locationTest, 15, shifted)],
  ['location, normal', '0.925 / 0.049', normal, oneWay(locationTest, 30, shifted)],
  ['location, Cauchy', '0.818 / 0.016', cauchy, oneWay(locationTest, 30, (k, t, e) => 10 + t * [-8, 0, 10][k] + 2 * e)],
  [
    'location, lognormal',
    '0.674 / 0.040',
    normal,
    oneWay(locationTest, 30, (k, t, e) => 6 + 4 * t * (k - 1) + Math.exp(2 + e)),
  ],
  [
    'scale, normal',
    '0.984 / 0.061',
    normal,
    oneWay(scaleTest, 30, (k, t, e) => 3 + Math.sqrt(1 + 0.75 * t * (k - 1)) * e),
  ],
  ['scale, Cauchy', '0.952 / 0.057', cauchy, oneWay(scaleTest, 30, (k, t, e) => 10 + (10 + t * [-8, 0, 10][k]) * e)],
  [
    'scale, lognormal',
    '0.980 / 0.079',
    normal,
    oneWay(scaleTest, 30, (k, t, e) => 16 + Math.exp(4 + 2 * t * (k - 1) + 3 * e)),
  ],
  ['interaction, normal', '0.444 / 0.052', normal, twoWay('interaction', [0.5, -0.5, 0, -0.5, 0.5, 0, 0, 0, 0])],
  ['interaction, Cauchy', '0.986 / 0.018', cauchy, twoWay('interaction', [-1.5, -1.5, 3, 0, 1.5, -1.5, 1.5, 0, -1.5])],
  ['rows, Cauchy', '0.978 / 0.051', cauchy, twoWay('first', [0.75, 0.75, 0.75, -1.5, -1.5, -1.5, 0.75, 0.75, 0.75])],
];

export const suite: Suite = {
  description: "the kernel tests on the designs of Chen's thesis",
  async run({ runs = 2000, wants }) {
    const rows = [];
    for (const [name, paper, noise, experiment] of CASES.filter(([name]) => wants(name.split(',')[0]))) {
      const rates = async (statistic?: Form): Promise<string> => {
        const power = await rejectionRate(experiment(statistic), noise, 1, runs);
        return `${power.toFixed(3)} / ${(await rejectionRate(experiment(statistic), noise, 0, runs)).toFixed(3)}`;
      };
      const hasForms = !name.startsWith('scale');
      rows.push({
        Design: name,
        Thesis: paper,
        Default: await rates(),
        functional: hasForms ? await rates('functional') : '',
        printed: hasForms ? await rates('printed') : '',
      });
    }
    printTable(`Power / size at 5% in ${runs} runs, with the asymptotic reference and 30 rows a group`, rows);
  },
};

function oneWay(test: typeof locationTest, size: number, value: Value): (statistic?: Form) => Experiment {
  const g = vector(3 * size, (i) => i % 3);
  return (statistic) => (noise, effect) =>
    test({ g, y: g.map((k) => value(k, effect, noise())) }, { ...OPTIONS, ...(statistic && { statistic }) });
}

function twoWay(tested: 'first' | 'interaction', added: readonly number[]): (statistic?: Form) => Experiment {
  const [a, b] = [vector(270, (i) => Math.floor((i % 9) / 3)), vector(270, (i) => i % 3)];
  const base = (i: number): number => (tested === 'first' ? [1, 4, 4][b[i]] : a[i] + b[i] + 1);
  return (statistic) => (noise, effect) => {
    const y = vector(270, (i) => base(i) + effect * added[i % 9] + noise());
    return twoWayTest({ a, b, y }, { target: 'y', by: ['a', 'b'], effect: tested, statistic });
  };
}
