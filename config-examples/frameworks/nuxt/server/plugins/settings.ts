import { settings } from "../utils/settings";

// Loads the config when the server starts, so that a bad one stops it.
export default () => void settings();
