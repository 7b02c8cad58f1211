// Sorting and filtering. The tables read the same without it.
for (const table of document.querySelectorAll("table.sortable")) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const headings = [...table.tHead.rows[table.tHead.rows.length - 1].cells];
  const collator = new Intl.Collator("en", { numeric: true });

  const sortBy = (heading, column) => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    const isNumeric = heading.classList.contains("number");
    const keyed = rows.map((row) => {
      const cell = row.cells[column];
      return { row, key: isNumeric ? parseFloat(cell.dataset.order) : cell.textContent };
    });
    // Cells without a number go last, either way.
    const byNumber = (a, b) => isNaN(a) - isNaN(b) || sign * ((a > b) - (a < b));
    keyed.sort((a, b) => (isNumeric ? byNumber(a.key, b.key) : sign * collator.compare(a.key, b.key)));
    body.replaceChildren();
    for (const { row } of keyed) body.append(row);
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
  };

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.onclick = () => sortBy(heading, column);
    heading.append(button);
  });

  if (rows.length > 10) {
    const filter = document.createElement("input");
    filter.type = "search";
    filter.placeholder = filter.ariaLabel = "Filter rows by words";
    filter.oninput = () => {
      const words = filter.value.toLowerCase().split(/\s+/);
      for (const row of rows) {
        const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
        row.hidden = !words.every((word) => text.includes(word));
      }
    };
    table.parentElement.before(filter);
  }
}
