import config from "virtual:inlay-config/server";

const escaped = (text: string) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** This runs on the server, so it has the whole config. The browser gets only the page. */
export function render(): string {
  const { page, warehouse } = config;
  return `<!doctype html>
    <html lang="en">
      <head><meta charset="utf-8" /><title>Delivery</title><link rel="icon" href="data:," /><link rel="stylesheet" href="/src/style.css" /></head>
      <body style="--accent: ${page.accent}">
        <header>
          <h1>Delivery</h1>
          <p>Order by ${escaped(warehouse.lastPickUp)}, and your tea leaves ${escaped(warehouse.city)} the same day.</p>
        </header>
        <footer><a href="/">Back to ${escaped(page.title)}</a></footer>
      </body>
    </html>`;
}
