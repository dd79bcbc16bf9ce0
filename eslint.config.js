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
      "no-cond-assign": ["error", "always"],
      "no-restricted-syntax": [
        "error",
        {
          selector: "UpdateExpression.test, .test UpdateExpression",
          message: "A condition changes nothing.",
        },
      ],
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^[^.]|/host/", message: "Firmware imports only firmware." }] },
      ],
    },
  },
);
