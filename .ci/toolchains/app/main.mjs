import { program } from "./program.mjs";

program(process.argv[2]).then(console.log);
