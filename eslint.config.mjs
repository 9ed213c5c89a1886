import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

/** Applies the import rules of docs/architecture.md to some files. */
const forbid = (files, regex, message, ignores = []) => ({
  files,
  ignores,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  globalIgnores(["dist", ".cache", "**/cdktf.out", "**/terraform.d", "**/.terraform"]),
  js.configs.recommended,
  {
    files: ["{lib,providers,scripts,examples}/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": "off",
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  {
    // The rule does not see that a look-up's base class, which a function returns, is a Construct.
    files: ["lib/data/*.ts"],
    rules: { "@typescript-eslint/no-unsafe-class-instance-assignment": "off" },
  },
  {
    files: ["test/**/*.ts"],
    extends: [typescript.configs.recommended],
    // The second takes a workspace's `apply` for a function's.
    rules: { "@typescript-eslint/no-explicit-any": "off", "prefer-spread": "off" },
  },
  forbid(
    ["lib/**"],
    "/providers/(?!astra/inputs/)|/(cli|simulator)(/|$)",
    "Constructs may use only the pure modules in providers/astra/inputs.",
    ["lib/cli/**", "lib/simulator/**"],
  ),
  forbid(["lib/simulator/**"], "/providers/", "The simulator must be able to disagree with the provider."),
  forbid(["providers/plugin/**"], "^\\.\\./", "The plugin layer knows nothing of Astra."),
  forbid(
    ["providers/astra/**"],
    "/lib/|^cdktf$|^constructs$",
    "The provider does not depend on the constructs.",
  ),
  forbid(
    ["providers/astra/api/**"],
    "^\\.\\./(?!inputs/)|^cdktf$",
    "The API client knows nothing of Terraform.",
  ),
  forbid(
    ["providers/astra/inputs/**"],
    "^\\.\\./",
    "Input parsers stand alone, so that constructs can use them.",
  ),
);
