// The made-up table that the stored models learn from, and the fresh rows that they predict.

/** Gives `{ training, fresh }`. The fresh rows also reach outside the training range, and have gaps. */
export function tables() {
  const training = table(120, 1);
  const fresh = table(8, 2);
  fresh.a[0] = -0.05;
  fresh.b[1] = 1.1;
  fresh.gappy[2] = null;
  fresh.gappyLabel[3] = null;
  return { training, fresh };
}

function table(n, seed) {
  let state = seed * 7919;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const round = (value) => Number(value.toFixed(4));
  const rows = [];
  for (let i = 0; i < n; i++) {
    const [a, b, c] = [uniform(), uniform(), uniform()].map(round);
    const level = i % 3;
    const curve = Math.sin(2 * Math.PI * a);
    const signal = curve + 2 * (b - 0.5) + 0.6 * (level - 1);
    const exposure = round(0.5 * uniform());
    const [p, q] = [uniform() < 0.5, uniform() < 0.5].map(Number);
    const hidden = signal + 0.5 * normal();
    const before = rows.at(-1)?.lead ?? 0;
    rows.push({
      a,
      b,
      c,
      p,
      q,
      exposure,
      g: ['east', 'north', 'west'][level],
      cluster: `k${i % 6}`,
      gappy: i % 7 === 6 ? null : a,
      gappyLabel: i % 11 === 10 ? null : ['east', 'north', 'west'][level],
      day: new Date(Date.UTC(2020, 0, 1 + Math.round(365 * a))).toISOString(),
      step: i,
      weight: 1 + (i % 2),
      y: round(signal + 0.25 * normal()),
      y2: round(b * b - curve + 0.25 * normal()),
      paired: round(8 * (a - 0.5) * (b - 0.5) + a + b + 0.1 * normal()),
      positive: round(Math.exp(0.5 * signal + 0.1 * normal())),
      count: Math.round(Math.exp(1 + 0.6 * signal + exposure + 0.2 * normal())),
      label: hidden > 0 ? 'yes' : 'no',
      both: uniform() < (p && q ? 0.9 : 0.1) ? 'yes' : 'no',
      grade: hidden < -0.5 ? 'low' : hidden < 0.5 ? 'middle' : 'top',
      time: round(0.01 - Math.log(uniform()) * Math.exp(-signal)),
      event: Number(uniform() < 0.8),
      lead: round(0.5 * before + normal()),
      follow: round(2 * Math.sin(before) + 0.2 * normal()),
      visits: Math.round(Math.exp(1 + 0.5 * Math.sin(before) + 0.2 * normal())),
      calls: Math.round(1 + 0.8 * (rows.at(-1)?.visits ?? 0) + uniform()),
      measure: round((1 + 0.3 * level) * (3 + a + b) + level),
    });
  }
  return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
}
