import { readTable } from '@summand/io';
import { groupsOf } from '@summand/io/internal';
import { expect, test } from 'vitest';

const sourceOf = (text) => {
  const bytes = new TextEncoder().encode(text);
  return { size: bytes.length, slice: async (start, end) => bytes.slice(start, end) };
};

// Only b shows the decimal mark that a needs, and the words of c must not count against it.
test.each([
  ['1,5', 1.234],
  ['1.5', 1234],
  ['€1.5', 1234],
])('columns are read alone as in the whole table, beside %s', async (shown, first) => {
  const text = `c;a;b;d\nred;1,234;${shown};5%\nblue;2,345;NA;6%\n7,25;3,456;2;7%\nred;4,567;3;8%\nTotal;9;9;9%\n`;
  const whole = await readTable(text);
  const groups = await groupsOf(sourceOf(text), {});
  for (const name of ['a', 'd', 'c', 'b']) expect((await groups.read([name])).columns).toEqual([whole.column(name)]);
  expect(whole.numbers('a')[0]).toBe(first);
  expect(groups.warnings()).toEqual(whole.warnings);
});
