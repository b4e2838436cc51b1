export default defineEventHandler(async () => {
  const { config } = await settings();
  return { title: config.page.title, host: config.db.host };
});
