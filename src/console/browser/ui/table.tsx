// Tables. However many rows there are, one page of them is in the document.
import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatCount } from './format.ts';
import { Empty, Scroller } from './parts.tsx';

export const PAGE_ROWS = 25;

export interface Column<Row> {
  title: string;
  /** `number` aligns right, `wide` takes the spare width, and `minor` is left out on a phone. */
  class?: string;
  cell(row: Row): ComponentChildren;
}

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  /** Keeps a row's elements, and so the focus, with it when rows come and go. */
  keyOf?(row: Row): string | number;
}

export function Table<Row>({ label, columns, rows, keyOf }: TableProps<Row>): VNode {
  return (
    <Scroller label={`${label} table`}>
      <table class="rows" aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} scope="col" class={column.class}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf?.(row) ?? index}>
              {columns.map((column) => (
                <td key={column.title} class={column.class}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

/** With no `onPress` it is disabled, but keeps the focus that a `disabled` button would drop. */
export function StepButton({ label, onPress }: { label: string; onPress: (() => void) | false }): VNode {
  return (
    <button type="button" aria-disabled={!onPress} onClick={onPress || undefined}>
      {label}
    </button>
  );
}

export function Pager(props: { page: number; pageRows: number; total: number; onPage(page: number): void }): VNode {
  const { page, pageRows, total, onPage } = props;
  const last = Math.ceil(total / pageRows) - 1;
  const goTo = (target: number) => target !== page && target >= 0 && target <= last && (() => onPage(target));
  return (
    <div class="pager">
      <span class="muted">
        {formatCount(page * pageRows + 1)}–{formatCount(Math.min((page + 1) * pageRows, total))} of {formatCount(total)}
      </span>
      <StepButton label="First" onPress={goTo(0)} />
      <StepButton label="Previous" onPress={goTo(page - 1)} />
      <StepButton label="Next" onPress={goTo(page + 1)} />
      <StepButton label="Last" onPress={goTo(last)} />
    </div>
  );
}

interface PagedProps<Row> extends TableProps<Row> {
  summary: ComponentChildren;
  filterHint: string;
  /** What the filter searches. */
  textOf(row: Row): string;
}

export function PagedTable<Row>({ summary, filterHint, textOf, rows, ...table }: PagedProps<Row>): VNode {
  const [filter, setFilter] = useState('');
  const [wantedPage, setPage] = useState(0);
  const matching = useMemo(() => {
    const wanted = filter.trim().toLowerCase();
    return wanted === '' ? rows : rows.filter((row) => textOf(row).toLowerCase().includes(wanted));
  }, [rows, filter]);
  const page = Math.max(Math.min(wantedPage, Math.ceil(matching.length / PAGE_ROWS) - 1), 0);
  return (
    <>
      <div class="table-tools">
        <span class="muted">{summary}</span>
        <input
          type="search"
          aria-label={`Filter ${table.label.toLowerCase()}`}
          placeholder={filterHint}
          value={filter}
          onInput={({ currentTarget }) => {
            setFilter(currentTarget.value);
            setPage(0);
          }}
        />
      </div>
      {matching.length === 0 ? (
        <Empty>Nothing matches the filter.</Empty>
      ) : (
        <Table {...table} rows={matching.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS)} />
      )}
      {matching.length > PAGE_ROWS && (
        <Pager page={page} pageRows={PAGE_ROWS} total={matching.length} onPage={setPage} />
      )}
    </>
  );
}
