// Apart from render.ts, so that no public type leads to those of Observable Plot, which need typings of d3.

/** The size of a plot, in pixels. The SVG scales down to fit its container. */
export interface PlotSize {
  readonly width?: number;
  readonly height?: number;
}
