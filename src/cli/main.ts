// The `inlay` program. It holds nothing else, since only what is loaded after these lines can come from the cache.

import nodeModule from "node:module";

const commands = (): typeof import("./index.js") => require("./index.js");

// Node 22.1 and newer can keep compiled code between runs. NODE_DISABLE_COMPILE_CACHE=1 switches that off.
(nodeModule as { enableCompileCache?(): unknown }).enableCompileCache?.();
commands().start();
