import type { Random } from '@summand/kernel';
import { harmonize, multiSiteLasso, poolingTest, type MultiSiteLasso } from '@summand/mmd-pooling';
import { createRandom } from '@summand/numerics';
import { vector } from '../rejections.js';
import { mean, meanWithError, printTable, type Suite } from '../suite.js';

const PATTERNS = {
  few: {
    shared: 6,
    paper: {
      0: '0.142, 78, 5',
      0.05: '0.146, 78, 5',
      0.95: '0.275, 75, 3',
      1: '0.296, 73, 1',
      rule: '0.286, 75, 3 at 0.97',
    },
  },
  most: {
    shared: 16,
    paper: {
      0: '0.229, 80, 16',
      0.05: '0.238, 80, 16',
      0.95: '0.284, 75, 11',
      1: '0.289, 73, 11',
      rule: '0.245, 79, 15 at 0.25',
    },
  },
};

export const suite: Suite = {
  description: "the designs of Zhou's thesis: acceptance, few, most; and the jackknife's coverage",
  async run({ runs = 1000, wants }) {
    if (wants('acceptance')) acceptance(runs);
    for (const name of ['few', 'most'] as const)
      if (wants(name)) await lassoTable(name, Math.max(2, Math.ceil(runs / 200)));
    if (wants('coverage')) await coverage(Math.ceil(runs / 10));
  },
};

function correlated(rows: number, count: number, share: number, random: Random): Float64Array[] {
  const common = vector(rows, () => Math.sqrt(share) * random.normal());
  return Array.from({ length: count }, () => common.map((value) => value + Math.sqrt(1 - share) * random.normal()));
}

/** Figure 3.3. */
function acceptance(runs: number): void {
  const rows = [16, 64, 256, 1024, 4096].map((n) => {
    const [accepted, alone, pooled]: number[][] = [[], [], []];
    const site = vector(2 * n, (i) => i % 2);
    for (let run = 0; run < runs; run++) {
      const random = createRandom(n).fork(run);
      const x = correlated(2 * n, 3, 0.5, random);
      const beta = x.map(() => 4 * random.uniform());
      const y = site.map((k, i) =>
        beta.reduce((all, b, j) => all + (b + 0.1 * k) * x[j][i], [3, 0.5][k] * random.normal()),
      );
      const result = poolingTest(
        { site, y, a: x[0], b: x[1], c: x[2] },
        { target: 'y', site: 'site', covariance: 'classical' },
      );
      const error = (fit: Readonly<Record<string, number>>): number =>
        Object.values(fit).reduce((all, b, j) => all + (b - beta[j]) ** 2, 0);
      accepted.push(Number(result.pValue > 0.05));
      alone.push(error(result.sites[0].coefficients));
      pooled.push(error(result.coefficients));
    }
    return { n, Acceptance: meanWithError(accepted), 'MSE, site 1 alone': mean(alone), 'MSE, pooled': mean(pooled) };
  });
  printTable(`The pooling test in ${runs} runs`, rows);
}

/** Tables 3.1 and 3.2, all at the λ of the rule for α. */
async function lassoTable(name: keyof typeof PATTERNS, runs: number): Promise<void> {
  const { shared, paper } = PATTERNS[name];
  const isActive = (site: number, j: number): boolean =>
    j < shared || Math.floor((j - shared) / (20 - shared)) === site;
  const similarities: number[] = [];
  const fits: Record<string, MultiSiteLasso[]> = {};
  for (let run = 0; run < runs; run++) {
    const random = createRandom(0).fork(run);
    const site = vector(600, (i) => i % 4);
    const x = correlated(600, 400, 0.2, random);
    const largest = (k: number, j: number): number => (name === 'few' && j < shared && k >= 2 ? 0.5 : 4);
    const beta = [0, 1, 2, 3].map((k) => x.map((_, j) => (isActive(k, j) ? largest(k, j) * random.uniform() : 0)));
    const y = site.map((k, i) => beta[k].reduce((all, b, j) => all + b * x[j][i], random.normal()));
    const data = { site, y, ...Object.fromEntries(x.map((values, j) => [`x${j}`, values])) };
    const options = { target: 'y', site: 'site', seed: run + 1 };
    // Any λ will do here: it only spares the validation that follows the rule.
    const rule = await multiSiteLasso(data, { ...options, lambda: 1e6 });
    similarities.push(rule.alphaRule!.similarity);
    for (const key of Object.keys(paper)) {
      const alpha = key === 'rule' ? rule.alpha : Number(key);
      (fits[key] ??= []).push(await multiSiteLasso(data, { ...options, alpha, lambda: rule.alphaRule!.lambda }));
    }
  }
  const position = (feature: string): number => Number(feature.slice(1));
  const found = (fit: MultiSiteLasso): boolean[] =>
    fit.sites.flatMap(({ coefficients }, k) =>
      Object.keys(coefficients).map((feature) => isActive(k, position(feature))),
    );
  const rows = Object.entries(paper).map(([key, figures]) => ({
    α: key === 'rule' ? `rule: ${fits.rule.map(({ alpha }) => alpha).join(', ')}` : key,
    Thesis: figures,
    CDR: meanWithError(fits[key].map((fit) => mean(found(fit).map(Number)))),
    CDV: meanWithError(fits[key].map((fit) => found(fit).filter(Boolean).length)),
    CDG: meanWithError(fits[key].map((fit) => fit.shared.filter((feature) => position(feature) < shared).length)),
  }));
  printTable(
    `The multi-site lasso with ${name} features shared, in ${runs} runs; mean Jaccard index ${meanWithError(similarities)}`,
    rows,
  );
}

/** The sites differ in their share of cases, and the second measures (x − 1)/2. */
async function coverage(runs: number): Promise<void> {
  const truth = [1, 2];
  const [covered, estimates, errors] = [0, 1, 2].map(() => truth.map((): number[] => []));
  for (let run = 0; run < runs; run++) {
    const random = createRandom(0).fork(run);
    const site = vector(120, (i) => i % 2);
    const ill = site.map((k) => Number(random.uniform() < [0.3, 0.6][k]));
    const x = site.map((k, i) => (2 * ill[i] + random.normal() - k) / (1 + k));
    const model = await harmonize(
      { site, ill, x },
      { site: 'site', strata: ['ill'], rounds: 100, draws: 19, seed: run + 1 },
    );
    model.coefficients().forEach(({ estimate, standardError, lower, upper }, p) => {
      covered[p].push(Number(lower! <= truth[p] && truth[p] <= upper!));
      estimates[p].push(estimate);
      errors[p].push(standardError!);
    });
  }
  const rows = truth.map((value, p) => ({
    Truth: value,
    Estimate: meanWithError(estimates[p]),
    'Mean standard error': mean(errors[p]),
    'Coverage of 95%': meanWithError(covered[p]),
  }));
  printTable(`Stratified subsampling in ${runs} runs of 60 rows a site, with 100 rounds`, rows);
}
