// Tables and lists. A long one shows its first rows, and says how many more it has.

const MORE_ROWS = 200, MOST_ON_SHEET = 500;

/** Columns are [heading, cell of a row, "number" or nothing]. */
function table(columns, rows, isChosen = () => false) {
  const cells = (tag, content) => columns.map((column) => element(tag, { className: column[2] ?? "" }, content(column)));
  const body = rows.map((row) => element("tr", { className: isChosen(row) ? "chosen" : "" }, cells("td", (column) => column[1](row))));
  const head = element("thead", {}, element("tr", {}, cells("th", (column) => column[0])));
  return element("div", { className: "scroll" }, element("table", {}, head, element("tbody", {}, body)));
}

/** `render` makes the element for the first so many items. If `items` are not all of them, `rest` counts and fetches all. */
function paged(items, first, render, rest = { total: items.length, all: async () => items }) {
  const container = element("div", {}), { total } = rest;
  function show(known, limit) {
    const more = element("button", {}, t("Show {count} more", { count: Math.min(MORE_ROWS, total - limit) }));
    more.onclick = async () => {
      const all = known.length < total ? await rest.all().catch(() => null) : known;
      if (!all) return more.replaceWith(unreadable());
      show(all, limit + MORE_ROWS);
      container.querySelector(".more button")?.focus({ preventScroll: true });
    };
    container.replaceChildren(render(known.slice(0, limit)));
    if (total > limit) container.append(element("p", { className: "more" }, t("Showing {shown} of {total}.", { shown: limit, total }), " ", more));
  }
  show(items, first);
  return container;
}

const pagedTable = (columns, rows, first) => paged(rows, first, (some) => table(columns, some));

const numberColumn = (heading, name, format) => [heading, (row) => format(row[name], row), "number", (row) => row[name]];

/** Case, spacing, dashes and the choice between a Cyrillic letter and its Latin twin do not matter to a search. */
function folded(text) {
  const [cyrillic, latin] = DATA.look_alikes;
  return text.toUpperCase().replace(/[\s_\p{Pd}]/gu, "").replace(/[^ -~]/g, (letter) => latin[cyrillic.indexOf(letter)] ?? letter);
}

/** A table that can be sorted, and that the search box narrows. With no rows, its section is hidden. Each column ends with the value of a row to sort by. */
function sortableTable(id, columns, rows, searchedText, firstRows) {
  const container = document.getElementById(id), search = document.getElementById("search");
  const collator = new Intl.Collator(LOCALE, { numeric: true });
  const entries = rows.map((row) => ({ row, text: folded(searchedText(row)) }));
  let sorted = 0, direction = 1, ordered;

  function compare({ key: a }, { key: b }) {
    if (a == null || b == null) return (a == null) - (b == null);
    return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
  }

  function sort() {
    for (const entry of entries) entry.key = columns[sorted][3](entry.row);
    ordered = [...entries].sort(compare);
  }

  const sortable = columns.map(([heading, ...rest], index) => {
    const onclick = () => {
      [sorted, direction] = [index, index === sorted ? -direction : rest[1] ? -1 : 1];
      sort();
      render();
      container.querySelectorAll("th button")[index].focus();
    };
    return [element("button", { onclick }, heading), ...rest];
  });

  function render() {
    const needle = folded(search.value), found = ordered.filter((entry) => entry.text.includes(needle));
    container.replaceChildren(paged(found, firstRows, (some) => {
      const shown = table(sortable, some.map((entry) => entry.row));
      shown.querySelectorAll("th")[sorted].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      return shown;
    }));
    container.parentElement.hidden = !found.length;
  }

  search.addEventListener("input", render);
  sort();
  render();
}
