import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { readPlanFile } from "../../lib/cli/terraform/plan-file";
import { readRecovery } from "../../lib/cli/commands/restore/file";
import { readJson, scratchFolder, writeFiles } from "../support/process";

const PLAN = { format_version: "1.2", planned_values: {}, configuration: { root_module: {} } };
const RECOVERY = readJson(join(__dirname, "recovery-1.json"));

function saved(content: string | Buffer) {
  const folder = scratchFolder();
  writeFiles(folder, { "file.json": content });
  return join(folder, "file.json");
}

describe.each([
  ["a plan file", readPlanFile, PLAN, "terraform show -json", "256 MiB"],
  ["a recovery file", readRecovery, RECOVERY, "the file that the apply named", "64 MiB"],
])("%s", (_, readFrom, valid, fix, limit) => {
  const read = (path: string) => readFrom({ folder: "/", env: {} }, path);
  const json = JSON.stringify(valid);

  test.each<[string, string | Buffer]>([
    ["a CI wrapper's lines", `[command]/usr/bin/terraform-bin show -json\n${json}\n::debug::exitcode: 0`],
    ["other text before the JSON", `Acquiring state lock\n${json}`],
    ["other text after the JSON", `${json}\nReleasing state lock`],
    ["an encoding other than UTF-8", Buffer.from(json.replace("{", '{"a":"é",'), "latin1")],
    ["the stream of events", '{"@level":"info","@message":"a"}\n{"@level":"info","@message":"b"}\n'],
    ["the binary plan", Buffer.from("PK\x03\x04\x14\x00\xff\xfe\x00", "latin1")],
    ["compressed with gzip", gzipSync(json)],
    ["is Terraform state", '{"version":4,"lineage":"a","resources":[]}'],
    ["is Terraform state", '{"format_version":"1.0","values":{}}'],
    ["is cut off", json.slice(0, -9)],
    ["is empty", ""],
    ["is text, not JSON", "Terraform will perform the following actions:"],
  ])("that is something else is named: %s", (cause, content) => {
    expect(() => read(saved(content))).toThrow(new RegExp(`${cause}.*${fix}`));
  });

  test("that is a folder, missing or endless is named", () => {
    expect(() => read(scratchFolder())).toThrow("is a folder");
    expect(() => read(join(scratchFolder(), "absent"))).toThrow("does not exist");
    expect(() => read("/dev/zero")).toThrow(limit);
  });

  test("that is whole is read", () => expect(read(saved(json))).toBeDefined());
});
