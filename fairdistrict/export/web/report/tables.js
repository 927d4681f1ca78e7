// A tap on a table's heading sorts by that column, and another tap reverses it.

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    heading.replaceChildren(button("", heading.textContent, () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = direction > 0 ? "ascending" : "descending";
      const rows = [...table.tBodies[0].rows];
      rows.sort((one, other) => direction * (one.dataset.ranks.split(" ")[column] - other.dataset.ranks.split(" ")[column]));
      table.tBodies[0].append(...rows);
    }));
  });
}
