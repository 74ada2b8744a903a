import { expect, test } from 'vitest';
import { cpuQuota } from '../src/node/cores.js';

const v1 = (folder, quota) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`${folder}/cpu.cfs_period_us`]: '100000\n',
});

test.each([
  ['cgroup v2', '0::/\n', { 'cpu.max': '150000 100000\n' }, 1.5],
  ['no limit in v2', '0::/\n', { 'cpu.max': 'max 100000\n' }, Infinity],
  ['a tighter parent', '0::/pod/box\n', { 'pod/box/cpu.max': '400000 100000', 'pod/cpu.max': '200000 100000' }, 2],
  ['v1 under the name that the host uses', '3:cpuset:/\n2:cpu,cpuacct:/docker/1f\n', v1('cpu,cpuacct', 50_000), 0.5],
  ['no limit in v1', '1:cpu:/\n0::/\n', v1('cpu', -1), Infinity],
  ['no control groups', '', {}, Infinity],
])('the CPU quota is found: %s', (_, groups, files, cores) => {
  const read = (path) => (path === '/proc/self/cgroup' ? groups : (files[path.replace('/sys/fs/cgroup/', '')] ?? ''));
  expect(cpuQuota(read)).toBe(cores);
});
