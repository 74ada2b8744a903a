const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Bytes as the text that they spell in UTF-8, or else in hexadecimal, so that different bytes stay different. */
export function bytesText(bytes: Uint8Array): string {
  try {
    const text = utf8.decode(bytes);
    if (!/[^\P{Cc}\t\r\n]/u.test(text)) return text.trim();
  } catch {
    // They are not text.
  }
  return `0x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** Some saved models have levels that list bytes, such as {"0":97,"1":98}. This is their text. */
export function unlistBytes(level: string): string {
  if (!/^\{"0":\d+(,"\d+":\d+)*\}$/.test(level)) return level;
  return bytesText(Uint8Array.from(level.match(/(?<=:)\d+/g)!, Number));
}
