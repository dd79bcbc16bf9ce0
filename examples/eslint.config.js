// The examples run on Espruino, which has `require` and globals of its own.
import { defineConfig } from "eslint/config";
import project from "../eslint.config.js";

export default defineConfig(project, {
  languageOptions: { globals: { exports: "readonly", setTimeout: "readonly" } },
  rules: { "@typescript-eslint/no-require-imports": "off" },
});
