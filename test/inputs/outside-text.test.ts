// Text from a user or a server that is very long, or that could reorder or forge a line.
import { inheritedFlags } from "../../lib/cli/terraform/inherited-flags";
import { checkRe2, MAX_PATTERN_LENGTH } from "../../providers/astra/inputs/re2";
import { escapeHcl } from "../../providers/astra/text/escapes";
import { listSome } from "../../providers/astra/text/wording";
import { wireDiagnostic } from "../../providers/plugin/messages";

test("a hook's pattern has a limit", async () => {
  await checkRe2("a".repeat(MAX_PATTERN_LENGTH));
  await expect(checkRe2("(a|b)".repeat(2 ** 20))).rejects.toThrow("is over the limit of 4096 characters");
});

test("no character that reorders text or ends a line stays raw in HCL, a list of names or a diagnostic", () => {
  const name = "a\u202Eb\u2028c\nd";
  expect([escapeHcl(name), listSome([name])]).toEqual(["a\\u202eb\\u2028c\\nd", "\n  a\\u202eb\\u2028c\\nd"]);
  expect(wireDiagnostic({ severity: "error", summary: name, detail: "x\u202Ey" })).toMatchObject({
    summary: "a b c\\nd",
    detail: "x y",
  });
});

describe("TF_CLI_ARGS", () => {
  test("each command keeps what it needs, and a note names the rest without values", () => {
    const env = {
      TF_CLI_ARGS: `--var 'a=b c' -refresh=false`,
      TF_CLI_ARGS_plan: "-replace=a.b -exclude secret.name -lock-timeout 5s -destroy=false",
      TF_CLI_ARGS_init: "-backend-config=key=x -migrate-state",
    };
    expect(inheritedFlags(env, "plan", "review")).toEqual({
      args: ["--var", "a=b c", "-replace=a.b"],
      notes: [
        expect.stringMatching(/^-refresh in TF_CLI_ARGS was/),
        expect.stringMatching(/^-exclude and -destroy in TF_CLI_ARGS_plan were/),
      ],
    });
    expect(inheritedFlags(env, "plan", "drift").args).toEqual(["--var", "a=b c"]);
    expect(inheritedFlags(env, "init", "drift").args).toEqual(["--var", "a=b c", "-backend-config=key=x"]);
    expect([false, true].map((tofu) => inheritedFlags(env, "state pull", "drift", tofu).args)).toEqual([
      [],
      ["--var", "a=b c"],
    ]);
  });

  test("a backslash is dropped wherever Terraform drops it", () => {
    const TF_CLI_ARGS = String.raw`-var "a=x\ny\"z" -var b=p\ q'\r'"" -var 'c=$d'`;
    const values = inheritedFlags({ TF_CLI_ARGS }, "plan", "review").args.filter((it) => it !== "-var");
    expect(values).toEqual(['a=xny"z', String.raw`b=p q\r`, "c=$d"]);
  });

  test("an open quote is refused without the text", () => {
    expect(() => inheritedFlags({ TF_CLI_ARGS: "-var 'password=hunter2" }, "plan", "review")).toThrow(
      /^TF_CLI_ARGS has a quote that is never closed. Correct it.$/,
    );
  });
});
