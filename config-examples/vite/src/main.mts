import config from "virtual:inlay-config";

/** Text goes in as text, so no value of the config is ever read as HTML. */
function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function render({ page, products }: typeof config): void {
  const money = new Intl.NumberFormat("en", { style: "currency", currency: page.currency });
  const day = new Intl.DateTimeFormat("en", { dateStyle: "long", timeZone: "UTC" });
  const cards = products.map(({ name, note, price, colour }) => {
    const tin = element("figure");
    tin.style.setProperty("--tea", colour);
    return element("li", tin, element("h2", name), element("p", note), element("strong", money.format(price)));
  });
  const delivery = Object.assign(element("a", "Delivery is rendered on the server."), { href: "/delivery" });
  document.title = page.title;
  document.body.style.setProperty("--accent", page.accent);
  document.body.replaceChildren(
    page.sale ? element("aside", `${page.sale.text}, until ${day.format(page.sale.until)}`) : "",
    element("header", element("h1", page.title), element("p", page.tagline)),
    element("ul", ...cards),
    import.meta.env.DEV
      ? element("footer", "Edit ", element("code", "config/page.yaml"), " and watch this page change. ", delivery)
      : "",
  );
}

render(config);
import.meta.hot?.accept("virtual:inlay-config", (module) => module && render(module.default));
