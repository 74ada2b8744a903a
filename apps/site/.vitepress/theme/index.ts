import type { Theme } from 'vitepress';
import DefaultTheme from 'vitepress/theme';
import { LiveExample } from '../../src/live/component.js';
import { Playground } from '../../src/playground/component.js';
import './style.css';
import './live.css';
import './pages.css';

export default {
  extends: DefaultTheme,
  enhanceApp({ app }) {
    app.component('LiveExample', LiveExample).component('Playground', Playground);
  },
} satisfies Theme;
