import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

/** Applies the import rules of docs/architecture.md to some files. */
const forbid = (files, regex, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

const SUBJECTS = ["identity", "infrastructure", "protection"];
const CONSTRUCT_LAYERS = [...SUBJECTS, "base"];
const PROVIDER_LAYERS = [...SUBJECTS, "core", "directory", "api", "inputs", "text"];
const CLI_LAYERS = ["commands", "effects", "predict", "policy", "view", "account", "terraform", "terminal"];
const PURE = "(inputs|text)/";
const CDKTF = "/constructs(/|$)|^cdktf$|^constructs$";
const ONE_EACH = "Write one statement for each value.";
const OUTSIDE = "\\.\\./lib/|^cdktf$|^constructs$";

export default defineConfig(
  globalIgnores(["dist", ".cache", "**/cdktf.out", "**/terraform.d", "**/.terraform"]),
  js.configs.recommended,
  {
    rules: {
      "no-restricted-syntax": [
        "error",
        { selector: "ObjectExpression > SpreadElement > ObjectExpression", message: "List its fields." },
        { selector: "VariableDeclarator[id.type=ArrayPattern] > ArrayExpression.init", message: ONE_EACH },
        {
          selector: "AssignmentExpression[left.type=ArrayPattern] > ArrayExpression.right",
          message: ONE_EACH,
        },
      ],
    },
  },
  {
    files: ["{lib,providers,scripts,examples}/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": "off",
      "@typescript-eslint/consistent-type-imports": [
        "error",
        { fixStyle: "inline-type-imports", disallowTypeAnnotations: false },
      ],
      "@typescript-eslint/no-import-type-side-effects": "error",
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  {
    // The rule does not see that a look-up's base class, which a function returns, is a Construct.
    files: ["lib/constructs/*/*-lookups.ts"],
    rules: { "@typescript-eslint/no-unsafe-class-instance-assignment": "off" },
  },
  {
    files: ["test/**/*.ts"],
    extends: [typescript.configs.recommended],
    // The second takes a workspace's `apply` for a function's.
    rules: { "@typescript-eslint/no-explicit-any": "off", "prefer-spread": "off" },
  },
  forbid(
    ["lib/index.ts", "lib/constructs/**"],
    `/providers/(?!astra/${PURE})|/(cli|simulator)(/|$)`,
    "Constructs may use only lib/install, and inputs and text in providers/astra.",
  ),
  ...CONSTRUCT_LAYERS.map((layer, index) => {
    const below = CONSTRUCT_LAYERS.slice(index + 1).map((it) => `${it}/`);
    return forbid(
      [`lib/constructs/${layer}/**`],
      `^\\.\\./(?!${[...below, `(\\.\\./){2}providers/astra/${PURE}`].join("|")})`,
      `Imports point down this list, or to inputs and text in providers/astra: ${CONSTRUCT_LAYERS.join(", ")}.`,
    );
  }),
  forbid(["lib/install/**"], "^\\.\\./", "Installing stands alone."),
  forbid(["lib/cli/**"], CDKTF, "The command line works without CDKTF."),
  ...CLI_LAYERS.slice(1).map((layer, index) =>
    forbid(
      [`lib/cli/${layer}/**`],
      `^\\.\\./(${CLI_LAYERS.slice(0, index + 1).join("|")})/|${CDKTF}`,
      `The command line works without CDKTF, and its imports point down this list: ${CLI_LAYERS.join(", ")}.`,
    ),
  ),
  // A command is a file or a folder in commands/. Each pattern is a path that leaves the command, but not commands/.
  ...[
    ["*.ts", "\\./"],
    ["*/*.ts", "\\.\\./\\w"],
    ["*/*/*.ts", "\\.\\./\\.\\./\\w"],
  ].map(([files, sibling]) =>
    forbid(
      [`lib/cli/commands/${files}`],
      `^${sibling}|/commands/|${CDKTF}`,
      "The command line works without CDKTF, and no command imports another.",
    ),
  ),
  {
    files: ["lib/cli/**"],
    ignores: ["lib/cli/main.ts"],
    rules: {
      "no-restricted-globals": [
        "error",
        ...["process", "console"].map((name) => ({ name, message: "Use the command's context." })),
      ],
    },
  },
  forbid(
    ["lib/simulator/**"],
    "/(providers|constructs|cli|install)/",
    "The simulator must be able to disagree with the provider.",
  ),
  forbid(["providers/plugin/**"], "^\\.\\./", "The plugin layer knows nothing of Astra."),
  forbid(["providers/astra/*"], OUTSIDE, "The provider does not depend on the constructs."),
  ...PROVIDER_LAYERS.map((layer, index) => {
    const above = PROVIDER_LAYERS.slice(0, index).map((it) => `${it}/`);
    const top = "(catalog|data-sources|main|provider|resources)$";
    const terraform = index > PROVIDER_LAYERS.indexOf("core") ? "|/plugin/" : "";
    return forbid(
      [`providers/astra/${layer}/**`],
      `^(\\.\\./)+(${[...above, top].join("|")})|${OUTSIDE}${terraform}`,
      `Imports point down this list, and below core know nothing of Terraform: ${PROVIDER_LAYERS.join(", ")}.`,
    );
  }),
  forbid(
    ["providers/astra/directory/**"],
    `^\\.\\./(?!${PURE})|${OUTSIDE}`,
    "Speaking LDAP needs nothing of Astra or Terraform, only inputs and text.",
  ),
);
