import type { ReactNode } from "react";
import { settings } from "../settings";

export default async function Layout({ children }: { children: ReactNode }) {
  const { page } = (await settings()).exposed();
  return (
    <html lang="en">
      <body>
        <h1>{page.title}</h1>
        {children}
      </body>
    </html>
  );
}
