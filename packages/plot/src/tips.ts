// Values under the pointer. A plot lists them in an attribute, and a page that calls `showTips` reveals them.

/** Places in pixels, each with its text. With both `across` and `down` they make a grid, whose `cells` run across first. */
export interface Tips {
  readonly across?: readonly (readonly [x: number, text: string])[];
  readonly down?: readonly (readonly [y: number, text: string])[];
  /** Joined by semicolons. */
  readonly cells?: string;
  readonly points?: readonly (readonly [x: number, y: number, text: string])[];
}

/**
 * In a page: shows the values under the pointer, or under a tap, for the plots within `root`, now and later.
 * It returns a function that stops this.
 */
export function showTips(root: HTMLElement): () => void {
  // The report holds the source of this function, so it must use nothing from outside itself.
  const tip = root.ownerDocument.createElement('div');
  tip.role = 'tooltip';
  tip.style.cssText =
    'display:none;position:fixed;z-index:99;pointer-events:none;width:max-content;max-width:min(22rem,90vw);padding:4px 8px;border-radius:6px;border:1px solid #8888;background:#222;color:#fff;font:13px/1.4 system-ui,sans-serif;white-space:pre-line;overflow-wrap:anywhere';
  root.ownerDocument.body.append(tip);
  const parsed = new WeakMap<Element, Tips>();
  const nearest = <Item>(items: readonly Item[], distance: (item: Item) => number): number =>
    items.reduce((best, item, k) => (distance(item) < distance(items[best]) ? k : best), 0);
  const textAt = ({ across, down, cells, points }: Tips, x: number, y: number): string => {
    if (points) return points[nearest(points, (point) => Math.hypot(point[0] - x, point[1] - y))]?.[2] ?? '';
    const i = nearest(across ?? [], ([at]) => Math.abs(at - x));
    const j = nearest(down ?? [], ([at]) => Math.abs(at - y));
    return [across?.[i]?.[1], down?.[j]?.[1], cells?.split(';')[j * across!.length + i]].filter(Boolean).join('\n');
  };
  const hide = (): void => void (tip.style.display = 'none');
  const show = ({ target, clientX, clientY }: PointerEvent): void => {
    const plot = (target as Element).closest<SVGGElement>('[data-tips]');
    if (!plot) return hide();
    if (!parsed.has(plot)) parsed.set(plot, JSON.parse(plot.dataset.tips!) as Tips);
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(plot.getScreenCTM()!.inverse());
    tip.textContent = textAt(parsed.get(plot)!, x, y);
    tip.style.display = tip.textContent ? 'block' : 'none';
    const room = root.ownerDocument.documentElement.clientWidth - tip.offsetWidth - 4;
    tip.style.left = `${Math.max(4, Math.min(clientX + 12, room))}px`;
    tip.style.top = `${Math.max(4, clientY - tip.offsetHeight - 12)}px`;
  };
  const stop = new AbortController();
  const { signal } = stop;
  root.addEventListener('pointermove', show, { signal });
  root.addEventListener('pointerdown', show, { signal });
  root.addEventListener('mouseleave', hide, { signal });
  root.ownerDocument.addEventListener('scroll', hide, { signal });
  return () => {
    stop.abort();
    tip.remove();
  };
}
