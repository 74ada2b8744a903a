// Node 20 counts the cores of the machine, even in a container that may use only a few.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

/** How many threads can compute at once: the cores, or a container's CPU quota rounded up if that is less. */
export function availableCores(): number {
  return Math.min(availableParallelism(), Math.ceil(cpuQuota(readOrEmpty)));
}

/** The least quota, in cores, of this process's control group and those above it, under cgroup v1 or v2. */
export function cpuQuota(read: (path: string) => string): number {
  const quotas = [Infinity];
  for (const line of read('/proc/self/cgroup').split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    const isUnified = controllers === '';
    if (!isUnified && !controllers?.split(',').includes('cpu')) continue;
    // A container often sees its own group at the root, under a path that names it as the host does.
    for (let path = group; ; path = posix.dirname(path)) {
      const file = (name: string): string => read(posix.join('/sys/fs/cgroup', controllers, path, name));
      const [time, period] = isUnified
        ? file('cpu.max').split(' ')
        : ['cpu.cfs_quota_us', 'cpu.cfs_period_us'].map(file);
      const cores = Number(time) / Number(period);
      if (cores > 0) quotas.push(cores);
      if (path === posix.dirname(path)) break;
    }
  }
  return Math.min(...quotas);
}

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
