import config from "virtual:inlay-config/server";

export const load = () => ({ title: config.page.title, host: config.db.host });
