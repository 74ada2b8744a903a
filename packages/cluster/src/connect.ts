import { isIP } from 'node:net';
import { printable, SummandError } from '@summand/kernel';
import { Redis, type RedisOptions } from 'ioredis';

const CONNECT_MS = 5000;

export function checkUrl(url: string): void {
  if (!/^rediss?:\/\/./.test(url) || !URL.canParse(url) || !/^\/?\d*$/.test(new URL(url).pathname))
    throw new SummandError(
      'invalid-option',
      'The address of Redis must look like redis://:password@host:6379/0. In a password, write / as %2F, ? as %3F and # as %23.',
    );
}

/** The first attempt must succeed. With `persists`, a connection that is lost later is made again. */
export async function connect(url: string, persists: boolean, options: RedisOptions = {}): Promise<Redis> {
  let isUp = false;
  let failure: Error | undefined;
  const { protocol, host, hostname, pathname, search, username, password } = new URL(url);
  const isNamed = !isIP(hostname.replace(/^\[|\]$/g, ''));
  const redis = new Redis(`${protocol}//${host}${pathname}${search}`, {
    ...(username && { username: unescaped(username) }),
    ...(password && { password: unescaped(password) }),
    // A host that serves many databases picks the certificate by the name.
    ...(protocol === 'rediss:' && { tls: isNamed ? { servername: hostname } : {} }),
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 100,
    retryStrategy: () => (persists && isUp ? 1000 : null),
    ...options,
  });
  redis.on('error', (error: Error) => (failure ??= error));
  const timer = setTimeout(() => {
    failure = new Error(`no answer in ${CONNECT_MS / 1000} seconds`);
    redis.disconnect();
  }, CONNECT_MS);
  try {
    await redis.connect();
    // ioredis goes on in database 0 if it cannot select another.
    if (redis.options.db) await redis.select(redis.options.db);
    isUp = true;
    return redis;
  } catch (error) {
    redis.disconnect();
    throw redisError(url, failure ?? (error as Error));
  } finally {
    clearTimeout(timer);
  }
}

/** A failure of Redis, by its cause. The message leaves out any password in the URL. */
export function redisError(url: string, cause: Error): SummandError {
  const { host, pathname } = new URL(url);
  // A transaction fails with the error of its first bad command.
  const { name, message, code } = ((cause as { previousErrors?: Error[] }).previousErrors?.[0] ??
    cause) as NodeJS.ErrnoException;
  if (/\bOOM\b/.test(message))
    return new SummandError(
      'unavailable',
      printable(`Redis at ${host} is full: it is out of memory. Raise its maxmemory, or send a smaller table.`),
    );
  if (/DB index|SELECT is not allowed/.test(message))
    return new SummandError('invalid-option', printable(`Redis at ${host} has no database ${pathname.slice(1)}.`));
  const problem = name === 'ReplyError' ? `Redis at ${host} refused` : `Cannot reach Redis at ${host}`;
  return new SummandError('unavailable', printable(`${problem}: ${message || code}`));
}

/** Text in which a % does not start an escape is meant as it stands. */
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // The URL parser has itself escaped these characters, and any that are not ASCII.
    return text.replace(/%(2[02]|3[A-E]|40|5[B-E]|60|7[B-D])|%[C-F][\dA-F](%[89AB][\dA-F])+/g, (escape) =>
      Buffer.from(escape.replaceAll('%', ''), 'hex').toString(),
    );
  }
}
