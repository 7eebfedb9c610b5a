// What modules use of the plain scripts in the folder above, which are not checked.

type Content = Node | string | number | false | null | undefined;
type Numeric = number | null | undefined;
/** A heading, the cell of a row, and "number" to align it to the right. */
type Column<Row> = [Content, (row: Row) => Content | Content[], string?];
interface Chart { title: string; caption: string; traces: object[]; layout: object }
/** What stands under the toolbar. The charts are drawn into its element of the class "charts". */
interface Page { title: string; content: Content[]; charts?: Chart[] }

declare const NONE: string, MONTH_FORMAT: string, BLUE: string, ORANGE: string, RED: string, MOST_ON_SHEET: number;
declare const PARTS: ListedPart[], PART_NAMED: Map<string, ListedPart>, ASSETS: Map<string, { index: number }>;
declare const PERIODS: Map<number, Period>, COMING: Period[], CHARTS: ((part: Part) => Chart | undefined)[];
declare const Plotly: { purge(plot: Element): void };

declare function t(message: string, fields?: object): string;
declare function tn(one: string, many: string, count: number, fields?: object): string;
declare function day(moment: string): string;
declare function about(value: Numeric, digits?: number): string;
declare function atLeast(value: Numeric, digits?: number): string;
declare function atMost(value: Numeric, digits?: number): string;
declare function exactly(value: Numeric): string;
declare function nearOne(share: Numeric): string;
declare function percent(share: Numeric): string;
declare function percentAtMost(share: Numeric): string;
declare function folded(text: string): string;
declare function unitName(word: string): string;
declare function withUnitName<Row extends { unit: string }>(row: Row): Row;
declare function naming(names: Record<string, string>): (word: string) => string;
declare function boundsName(part: Part): string;
declare function recordPlace(row: Recorded): string;

declare function records<Row>(table: Listed<Row>): Row[];
declare function inflated(id: string): Promise<Uint8Array>;
declare function decodedChunk<Owner>(bytes: Uint8Array): (place: number) => Owner;
declare function sheetData<Owner>(kind: string, index: number, inChunk?: number): Promise<Owner>;
declare function listedChunk<Row>(kind: string, index?: number): Promise<Row[]>;

declare function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag, properties: Partial<HTMLElementTagNameMap[Tag]>, ...children: (Content | Content[])[]): HTMLElementTagNameMap[Tag];
declare function block(title: string, ...content: Content[]): HTMLElement;
declare function facts(...pairs: [string, Content | Content[]][]): HTMLElement;
declare function table<Row>(columns: Column<Row>[], rows: Row[], isChosen?: (row: Row) => boolean): HTMLElement;
declare function pagedTable<Row>(columns: Column<Row>[], rows: Row[], first: number): HTMLElement;
declare function paged<Item>(
  items: Item[], first: number, render: (some: Item[]) => HTMLElement, rest?: { total: number; all: () => Promise<Item[]> }): HTMLElement;
declare function unreadable(): HTMLElement;
declare function partLink(name: string): HTMLElement;
declare function assetLink(name: string | null | undefined): Content;
declare function aboutPart(name: string | null, content: Content | Content[]): Content[];
declare function timeLeft(value: Numeric, digits?: number): HTMLElement;

declare function middleOf(row: { period: number }): string;
declare function line(name: string, x: string[], y: Numeric[], color: string, style?: object, more?: object): object;
declare function band(name: string, x: string[], lower: Numeric[], upper: Numeric[], color: string, options?: object): object[];
declare function inert(text: string): string;
declare function draw(container: Element | null, charts: Chart[]): void;

declare function partSheet(part: Part): Content[];
declare function assetSheet(asset: Asset): Content[];
declare function showComing(): void;
declare function showStores(): void;
declare function showPartTable(): void;
declare function showAssetTable(): void;
declare function showSystems(): void;
declare function showRecords(): void;
declare function showFooter(): void;
