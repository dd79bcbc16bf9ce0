/** Runs before each file of tests. A hook in a module that they import would hold for the first alone. */
import { afterAll } from "vitest";
import { cleanUp } from "./cleanups.js";

afterAll(cleanUp);
