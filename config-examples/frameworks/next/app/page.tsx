import { settings } from "../settings";

export default async function Page() {
  return <p id="host">{(await settings()).config.db.host}</p>;
}
