/** ISO 8601, from a month to a fraction of a second with a zone. Python and JavaScript read this pattern alike. */
export const ISO_DATE = String.raw`^(\d{4})-(\d\d)(?:-(\d\d))?(?:[T ](\d\d):(\d\d)(?::([\d.]+))?)?(?:Z|([+-])(\d\d):?(\d\d)?)?$`;
