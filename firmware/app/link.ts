import type { Link } from "./application.js";

/** The bundler hands this to the node. It is not for applications. */
export const link: Link = {};
