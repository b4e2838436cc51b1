// Loads the config when the server starts, so that a bad one stops it.
import "virtual:inlay-config/server";
