// A cell sorts by the number that it starts with. Cells without one go last either way.
function leadingNumber(text) {
  const plain = text.replaceAll(",", "").replace("−", "-").replace("∞", "Infinity");
  return parseFloat(plain.replace(/^[<>≤≥] ?/, ""));
}

function compare(a, b, numeric, direction) {
  if (!numeric) return direction * a.localeCompare(b, "en", { numeric: true });
  const [x, y] = [leadingNumber(a), leadingNumber(b)];
  if (Number.isNaN(x) || Number.isNaN(y)) return Number.isNaN(x) - Number.isNaN(y);
  return direction * ((x > y) - (x < y));
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const numeric = heading.classList.contains("number");
    const text = (row) => row.cells[heading.cellIndex].textContent;
    body.append(...[...body.rows].sort((a, b) => compare(text(a), text(b), numeric, direction)));
  });
}
