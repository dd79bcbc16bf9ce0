import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", ".mutation", "test/fixtures"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { eqeqeq: "error" } },
  {
    files: ["firmware/**", "host/**", "bench/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["firmware/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^[^.]|/host/", message: "Firmware imports only firmware." }] },
      ],
    },
  },
);
