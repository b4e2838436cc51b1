export { default } from "virtual:inlay-config";
