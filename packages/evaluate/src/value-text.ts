/** A number as it would be typed, or an instant as a date, with its time of day if it has one. */
export function valueText(value: number, isTime: boolean = false): string {
  const date = isTime ? (new Date(value).toJSON() as string | null) : null;
  if (date) return date.replace(/T00:00:00\.000Z$|(:00)?\.000Z$|Z$/, '').replace('T', ' ');
  return Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(7)));
}
