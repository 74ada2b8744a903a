// What the playground knows, and what its controls do.
import type { Progress } from '@summand/kernel';
import { shallowReactive } from 'vue';
import { RemoteSession } from './remote.js';
import { codeOf, commandOf, type Recipe } from './reproduce.js';
import { requestOf, type Choices, type Request } from './request.js';
import type { Explanation, Field, Page } from './rows.js';
import type { MethodName, TableInfo, View } from './session.js';

export type Tab = 'Findings' | 'Rows' | 'Compare' | 'Code';
export type Form = 'code' | 'command' | 'sql' | 'python' | 'js';

/** What belongs to one fit. */
interface Result {
  /** The options that it was made with. */
  request?: Request;
  view?: View;
  lambdas?: readonly number[];
  /** The slider's position, once it has been moved. */
  index?: number;
  page?: Page;
  /** The row that is explained, and its values as the user has left them. */
  row?: number;
  fields?: readonly Field[];
  explanation?: Explanation;
  /** The text of the chosen form. */
  text?: string;
  comparison?: { readonly methods: readonly MethodName[]; readonly summary: string };
  error?: string;
}

export interface State extends Result {
  file?: File;
  /** Reading options, as JSON text, and those that the file was last read with. */
  settings: string;
  reading: object;
  table?: TableInfo;
  choices: Choices;
  /** Only columns whose names hold this are listed. */
  search: string;
  progress?: Progress;
  tab: Tab;
  form: Form;
  methods: readonly MethodName[];
  comparing?: Progress;
}

export const PAGE_ROWS = 10;

const NO_CHOICES: Choices = { leftOut: new Set(), directions: new Map() };
const NO_RESULT: Record<keyof Result, undefined> = {
  request: undefined,
  view: undefined,
  lambdas: undefined,
  index: undefined,
  page: undefined,
  row: undefined,
  fields: undefined,
  explanation: undefined,
  text: undefined,
  comparison: undefined,
  error: undefined,
};
const STARTING: Progress = { stage: 'starting', fraction: 0 };

export class Workbench {
  readonly state: State = shallowReactive({
    settings: '',
    reading: {},
    choices: NO_CHOICES,
    search: '',
    tab: 'Findings',
    form: 'code',
    methods: ['auto', 'spam', 'gam'],
  });
  #session?: RemoteSession;
  /** A comparison has a worker of its own, so that the fit stays in use meanwhile, and outlives a cancel. */
  #comparer?: RemoteSession;
  #isDrawing: boolean = false;

  /** The options that a fit would now get. */
  get request(): Request {
    return requestOf(this.state.choices, this.state.table!.columns);
  }

  get recipe(): Recipe {
    const { file, reading, request, lambdas, index } = this.state;
    return { file: file!.name, reading, request: request!, lambda: index === undefined ? undefined : lambdas![index] };
  }

  /** The reading options of one file are kept only for reading it again. */
  open(file: File, choices: Partial<Choices> = {}): Promise<void> {
    this.cancel();
    const settings = file === this.state.file ? this.state.settings : '';
    Object.assign(this.state, { file, settings, table: undefined, search: '' });
    return this.#working(async () => {
      this.state.reading = JSON.parse(settings || '{}');
      await this.#start();
      this.state.choices = { ...NO_CHOICES, target: this.state.table!.columns.at(-1)?.name, ...choices };
    });
  }

  choose(changes: Partial<Choices>): void {
    this.state.choices = { ...this.state.choices, ...changes };
  }

  fit(): Promise<void> {
    this.#clear();
    const { request } = this;
    return this.#working(async () => {
      const session = this.#session ?? (await this.#start());
      Object.assign(this.state, { view: await session.call('fit', request), request });
      await this.#refresh();
      this.state.lambdas = await session.call('explore', request);
    });
  }

  /** Ending the worker stops it at once, even within a long step. The next fit reads the file again. */
  cancel(): void {
    this.#session?.close();
    this.#session = undefined;
    this.#isDrawing = false;
    this.state.progress = undefined;
    this.#clear();
  }

  /** While one position is drawn, the slider may move on. Only its latest position is drawn next. */
  async select(index?: number): Promise<void> {
    this.state.index = index;
    if (this.#isDrawing) return;
    this.#isDrawing = true;
    await this.#reporting(async () => {
      const view = await this.#session!.call('show', index);
      // A new fit may have been started meanwhile.
      if (!this.state.request) return;
      this.state.view = view;
      await this.#refresh();
    });
    this.#isDrawing = false;
    if (this.state.request && this.state.index !== index) await this.select(this.state.index);
  }

  turnTo(start: number): Promise<void> {
    return this.#reporting(async () => void (this.state.page = await this.#session!.call('page', start, PAGE_ROWS)));
  }

  pick(row: number): Promise<void> {
    return this.#reporting(async () => {
      Object.assign(this.state, { fields: await this.#session!.call('fields', row), row });
      await this.#explain();
    });
  }

  edit(name: string, value: string): Promise<void> {
    this.state.fields = this.state.fields!.map((field) => (field.name === name ? { ...field, value } : field));
    return this.#explain();
  }

  write(form: Form): Promise<void> {
    Object.assign(this.state, { form, text: undefined, error: undefined });
    return this.#reporting(async () => {
      const isRecipe = form === 'code' || form === 'command';
      const text = isRecipe
        ? { code: codeOf, command: commandOf }[form](this.recipe)
        : await this.#session!.call('exported', form);
      if (this.state.form === form) this.state.text = text;
    });
  }

  async compare(): Promise<void> {
    const { file, reading, request, methods } = this.state;
    Object.assign(this.state, { comparing: STARTING, comparison: undefined, error: undefined });
    const session = (this.#comparer = new RemoteSession((progress) => (this.state.comparing = progress)));
    await this.#reporting(async () => {
      await session.call('open', file!, reading);
      this.state.comparison = { methods, summary: await session.call('compare', request!, methods) };
    });
    this.stopComparing();
  }

  stopComparing(): void {
    this.#comparer?.close();
    this.state.comparing = undefined;
  }

  download(what: 'saved' | 'report', name: string): Promise<void> {
    return this.#reporting(async () => {
      const href = URL.createObjectURL(new Blob([await this.#session!.call(what)]));
      Object.assign(document.createElement('a'), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
  }

  async #start(): Promise<RemoteSession> {
    const session = (this.#session = new RemoteSession((progress) => (this.state.progress = progress)));
    this.state.table = await session.call('open', this.state.file!, this.state.reading);
    return session;
  }

  /** Brings the other tabs up to the model on show. */
  async #refresh(): Promise<void> {
    const { page, row, form } = this.state;
    await Promise.all([this.turnTo(page?.start ?? 0), row !== undefined && this.pick(row), this.write(form)]);
  }

  /** A value that the model cannot read is told in place of the prediction. */
  async #explain(): Promise<void> {
    this.state.explanation = await this.#session!.call('explain', this.state.fields!).catch(({ message }: Error) => ({
      answers: [],
      reasons: [],
      plot: '',
      warnings: [message],
    }));
  }

  #clear(): void {
    this.stopComparing();
    Object.assign(this.state, NO_RESULT);
  }

  async #working(work: () => Promise<void>): Promise<void> {
    this.state.progress = STARTING;
    await this.#reporting(work);
    this.state.progress = undefined;
  }

  #reporting(work: () => Promise<void>): Promise<void> {
    return work().catch((error: Error) => void (this.state.error = error.message));
  }
}
